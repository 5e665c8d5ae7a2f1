package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// oneOutput reports whether -o names the output itself, not a folder for it.
func (s *settings) oneOutput() bool {
	if s.output == "" || s.output == standardStream {
		return s.output != ""
	}
	if info, err := os.Stat(s.output); err == nil {
		return !info.IsDir()
	}
	return !s.recursive && s.filesFrom == "" && !os.IsPathSeparator(s.output[len(s.output)-1])
}

// plan gathers the inputs and gives each its output. rename makes an output's
// path from the input's. removing says that inputs will be deleted.
func (s *settings) plan(args []string, removing bool, wanted func(string) bool, rename func(t *task, path string) (string, error)) ([]task, error) {
	piped := slices.Contains(args, standardStream)
	if piped && s.output == "" {
		s.output, s.console.dataOnStdout = standardStream, true
	}
	one := s.oneOutput()
	switch {
	case piped && !one:
		return nil, errors.New("standard input has no name, so -o must name a file or be -")
	case removing && (piped || s.output == standardStream):
		return nil, errors.New("--rm needs a file to read and a file to write, not a pipe")
	}
	// A link or a pipe is taken only where it alone is named, with its output.
	tasks := s.gather(args, one && !removing, wanted)
	if one && len(tasks) > 1 {
		return nil, fmt.Errorf("-o %s is one output, but there are %d inputs; name a folder", printable(s.output), len(tasks))
	}
	for i := range tasks {
		t := &tasks[i]
		switch {
		case t.skipped != "" || t.err != nil && t.mirror == "":
		case one:
			t.output = s.output
		default:
			path := t.path
			if s.output != "" {
				path = within(s.output, t.mirror)
			}
			output, err := rename(t, path)
			t.output, t.err = output, cmp.Or(t.err, err)
		}
	}
	if len(tasks) > 1 {
		tasks = refuseClashes(tasks)
	}
	return tasks, nil
}

// refuseClashes fails the tasks that would write one output, or write another's
// input. It drops an input that is named twice.
func refuseClashes(tasks []task) []task {
	here, _ := os.Getwd()
	folders := map[string]string{}
	key := func(path string) string {
		folder, name := filepath.Split(path)
		if _, known := folders[folder]; !known {
			folders[folder] = realFolder(here, folder)
		}
		return filepath.Join(folders[folder], name)
	}
	readers, kept := map[string]bool{}, tasks[:0]
	for _, t := range tasks {
		if k := key(t.path); !readers[k] {
			readers[k], kept = true, append(kept, t)
		}
	}
	writers := map[string]*task{}
	for i := range kept {
		t := &kept[i]
		if t.output == "" || t.err != nil {
			continue
		}
		k := key(t.output)
		switch other := writers[k]; {
		case readers[k]:
			t.err = fmt.Errorf("its output %s is also an input", display(t.output))
		case other != nil:
			const clash = "it and %s would both be written to %s; take the folder above both with -r"
			t.err = fmt.Errorf(clash, display(other.path), display(t.output))
			other.err = fmt.Errorf(clash, display(t.path), display(t.output))
		default:
			writers[k] = t
		}
	}
	return kept
}

// realFolder returns a folder's absolute path, without links if it exists.
func realFolder(here, folder string) string {
	if !filepath.IsAbs(folder) {
		folder = within(here, folder)
	}
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		return resolved
	}
	return folder
}

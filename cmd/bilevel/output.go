package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/bilevel-codec/bilevel/internal/safefile"
)

// output is a file that appears only when it is committed, or else a stream.
type output struct {
	path   string
	file   *safefile.File
	stream *os.File
}

// create starts an output, which must be none of the inputs. like, if set, gives
// its time and permissions.
func (s *settings) create(path string, like fs.FileInfo, inputs ...fs.FileInfo) (*output, error) {
	out := &output{path: path}
	info, err := statOutput(path)
	if slices.ContainsFunc(inputs, func(in fs.FileInfo) bool { return os.SameFile(in, info) }) {
		return nil, fmt.Errorf("%s is the input itself", displayOutput(path))
	}
	if path == s.output && s.console.dataOnStdout {
		out.stream = os.Stdout
		return out, nil
	}
	// A device or a pipe, such as /dev/null, is written to and not replaced.
	if err == nil && path == s.output && info.Mode()&(fs.ModeCharDevice|fs.ModeNamedPipe) != 0 {
		out.stream, err = os.OpenFile(path, os.O_WRONLY, 0)
		return out, out.failure(err)
	}
	options := safefile.Options{Replace: s.force, Like: like}
	out.file, err = safefile.Create(path, options)
	if errors.Is(err, fs.ErrNotExist) && !s.oneOutput() {
		if err = os.MkdirAll(filepath.Dir(path), 0o777); err == nil {
			out.file, err = safefile.Create(path, options)
		}
	}
	return out, out.failure(err)
}

func statOutput(path string) (fs.FileInfo, error) {
	if path == standardStream {
		return os.Stdout.Stat()
	}
	return os.Stat(path)
}

// isStdout also knows standard output by its other names, such as /dev/stdout.
func isStdout(path string) bool {
	named, err := statOutput(path)
	if err != nil {
		return path == standardStream
	}
	stdout, _ := os.Stdout.Stat()
	return os.SameFile(named, stdout)
}

// existsError matches fs.ErrExist.
type existsError struct{ path string }

func (e existsError) Error() string {
	return display(e.path) + " exists; add --force to overwrite it"
}

func (existsError) Unwrap() error { return fs.ErrExist }

func (o *output) failure(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrExist):
		return existsError{o.path}
	}
	return fmt.Errorf("cannot write %s: %w", displayOutput(o.path), err)
}

// refuseTerminal is for an output that will be binary.
func (o *output) refuseTerminal() error {
	if o.stream != nil && isTerminal(o.stream) {
		return errors.New("binary data is not written to a terminal; redirect it, or name a file with -o")
	}
	return nil
}

func (o *output) Write(p []byte) (int, error) {
	var w io.Writer = o.file
	if o.stream != nil {
		w = o.stream
	}
	n, err := w.Write(p)
	return n, o.failure(err)
}

// reread syncs the output, and returns what it holds so far.
func (o *output) reread() (*io.SectionReader, error) {
	if o.file == nil {
		return nil, errors.New("--verify and --rm must read the output again, so it must be a file")
	}
	r, err := o.file.Reread()
	return r, o.failure(err)
}

func (o *output) commit() error {
	if o.file == nil {
		return nil
	}
	return o.failure(o.file.Commit())
}

// discard deletes a file that has not been committed.
func (o *output) discard() {
	if o.file != nil {
		o.file.Close()
	} else if o.stream != os.Stdout {
		_ = o.stream.Close()
	}
}

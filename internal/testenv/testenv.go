// Package testenv gives tests the corpus and the peer programs. A test that needs
// one is skipped without it, except in CI, where it fails.
package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// root is found before any test can leave its package's folder.
var root = findRoot()

func findRoot() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}

// Root returns the top folder of the repository.
func Root() string { return root }

// Corpus returns a path below the folder that BILEVEL_CORPUS names. A relative
// name counts from the top of the repository.
func Corpus(t testing.TB, path ...string) string {
	t.Helper()
	dir := os.Getenv("BILEVEL_CORPUS")
	if dir == "" {
		missing(t, "needs the corpus: set BILEVEL_CORPUS")
	}
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(Root(), dir)
	}
	if _, err := os.Stat(dir); err != nil {
		missing(t, "needs the corpus: "+err.Error())
	}
	return filepath.Join(append([]string{dir}, path...)...)
}

// Glob returns the corpus files that match a pattern, and fails if none does.
func Glob(t testing.TB, pattern string) []string {
	t.Helper()
	files, err := filepath.Glob(Corpus(t, pattern))
	if err != nil || len(files) == 0 {
		t.Fatalf("no corpus file matches %s (%v)", pattern, err)
	}
	return files
}

// Program returns the path of a peer program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, "needs the program "+name)
	}
	return path
}

// Run runs a peer program on that input, and returns its standard output.
func Run(t testing.TB, input []byte, name string, args ...string) []byte {
	t.Helper()
	cmd := exec.Command(Program(t, name), args...)
	var messages bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &messages
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, &messages)
	}
	return out
}

// ReadFile returns a file's content.
func ReadFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

//go:build unix

package safefile

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

func never(string, fs.FileMode) *os.File { return nil }

func TestAFileThatAppearsMeanwhileIsReplacedOnlyIfAllowed(t *testing.T) {
	like, err := os.Stat("safefile.go")
	if err != nil {
		t.Fatal(err)
	}
	for _, unnamed := range []func(string, fs.FileMode) *os.File{openUnnamed, never} {
		for _, c := range []struct {
			rival, replace bool
			want           string
		}{{false, false, "ours"}, {false, true, "ours"}, {true, false, "theirs"}, {true, true, "ours"}} {
			dir := t.TempDir()
			path := filepath.Join(dir, "out")
			f, err := create(path, Options{Replace: c.replace, Like: like}, unnamed)
			if err != nil {
				t.Fatal(err)
			}
			_, err = f.Write([]byte("ours"))
			if entries, _ := os.ReadDir(dir); err != nil || len(entries) > 0 && !IsTemporary(entries[0].Name()) {
				t.Errorf("%+v: before the commit the folder holds %v (%v)", c, entries, err)
			}
			if c.rival {
				_ = os.WriteFile(path, []byte("theirs"), 0o600)
			}
			err = f.Commit()
			f.Close()
			got, _ := os.ReadFile(path)
			if entries, _ := os.ReadDir(dir); string(got) != c.want || len(entries) != 1 || errors.Is(err, fs.ErrExist) != (c.want == "theirs") {
				t.Fatalf("%+v: the file holds %q, and the folder %v (%v)", c, got, entries, err)
			}
			if info, _ := os.Stat(path); c.want == "ours" && (info.Mode() != like.Mode() || !info.ModTime().Equal(like.ModTime())) {
				t.Errorf("%+v: mode %v, time %v", c, info.Mode(), info.ModTime())
			}
		}
	}
}

func TestASignalLeavesNoTemporaryFile(t *testing.T) {
	if dir := os.Getenv("SAFEFILE_FOLDER"); dir != "" {
		if _, err := create(filepath.Join(dir, "out"), Options{}, never); err != nil {
			t.Fatal(err)
		}
		_ = syscall.Kill(os.Getpid(), syscall.SIGTERM)
		select {}
	}
	dir := t.TempDir()
	cmd := exec.Command(os.Args[0], "-test.run", t.Name(), "-test.timeout", "1m")
	cmd.Env = append(os.Environ(), "SAFEFILE_FOLDER="+dir)
	output, _ := cmd.CombinedOutput()
	if left, _ := os.ReadDir(dir); len(left) > 0 || cmd.ProcessState.ExitCode() != 128+int(syscall.SIGTERM) {
		t.Errorf("%v is left after %v\n%s", left, cmd.ProcessState, output)
	}
}

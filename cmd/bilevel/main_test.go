package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"go/build"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bilevel-codec/bilevel"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// The tests run the command as a real process: this binary, under its name.
func TestMain(m *testing.M) {
	if strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe") == "bilevel" {
		main()
	}
	os.Exit(m.Run())
}

// desk is a folder to work in.
type desk struct {
	*testing.T
	dir string
}

func newDesk(t *testing.T) desk {
	t.Parallel()
	return desk{t, t.TempDir()}
}

func (d desk) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) write(name string, data []byte) []byte {
	d.Helper()
	d.must(os.MkdirAll(filepath.Dir(d.path(name)), 0o777))
	d.must(os.WriteFile(d.path(name), data, 0o644))
	return data
}

func (d desk) read(name string) []byte {
	d.Helper()
	return testenv.ReadFile(d, d.path(name))
}

func (d desk) holds(name string, want []byte) {
	d.Helper()
	if got := d.read(name); !bytes.Equal(got, want) {
		d.Errorf("%s has %d bytes that differ from the %d wanted", name, len(got), len(want))
	}
}

func (d desk) has(name string) bool {
	_, err := os.Lstat(d.path(name))
	return err == nil
}

// files lists everything below a folder but folders.
func (d desk) files(folder string) (names []string) {
	_ = fs.WalkDir(os.DirFS(d.path(folder)), ".", func(path string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			names = append(names, path)
		}
		return err
	})
	return names
}

func (d desk) hasOnly(folder string, want ...string) {
	d.Helper()
	slices.Sort(want)
	if got := slices.Sorted(slices.Values(d.files(folder))); !slices.Equal(got, want) {
		d.Errorf("%s holds %q, want %q", folder, got, want)
	}
}

func (d desk) command(args ...string) *exec.Cmd {
	self, err := os.Executable()
	d.must(err)
	cmd := exec.Command(self, args...)
	cmd.Args[0], cmd.Dir = "bilevel", d.dir
	return cmd
}

// shell returns a command line that finds bilevel on its path.
func (d desk) shell(script string) *exec.Cmd {
	self, err := os.Executable()
	d.must(err)
	bin := d.TempDir()
	d.must(os.Symlink(self, filepath.Join(bin, "bilevel")))
	cmd := exec.Command(testenv.Program(d, "bash"), "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Env = d.dir, append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"), "HOME="+bin)
	return cmd
}

type outcome struct {
	d              desk
	stdout, stderr string
}

// finish runs a command, and checks its exit status.
func (d desk) finish(status int, cmd *exec.Cmd) outcome {
	d.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	var exit *exec.ExitError
	if err := cmd.Run(); !errors.As(err, &exit) {
		d.must(err)
	}
	if got := cmd.ProcessState.ExitCode(); got != status {
		d.Fatalf("%q: status %d, want %d\n%s", cmd.Args, got, status, &stderr)
	}
	return outcome{d, stdout.String(), stderr.String()}
}

func (d desk) run(status int, args ...string) outcome {
	d.Helper()
	return d.finish(status, d.command(args...))
}

func (d desk) pipe(input []byte, args ...string) []byte {
	d.Helper()
	cmd := d.command(args...)
	cmd.Stdin = bytes.NewReader(input)
	return []byte(d.finish(exitDone, cmd).stdout)
}

func (o outcome) says(phrases ...string) outcome {
	o.d.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(o.stderr, phrase) {
			o.d.Errorf("standard error lacks %q:\n%s", phrase, o.stderr)
		}
	}
	return o
}

func (o outcome) prints(phrases ...string) {
	o.d.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(o.stdout, phrase) {
			o.d.Errorf("standard output lacks %q:\n%s", phrase, o.stdout)
		}
	}
}

func (o outcome) objects() (objects []map[string]any) {
	o.d.Helper()
	for line := range strings.Lines(o.stdout) {
		var object map[string]any
		o.d.must(json.Unmarshal([]byte(line), &object))
		objects = append(objects, object)
	}
	return objects
}

func page(seed int) []byte { return testenv.PBM(testenv.Text(200+seed, 120, uint64(seed))) }

// archiveOf compresses without starting a process.
func archiveOf(d desk, file []byte) []byte {
	var archive bytes.Buffer
	_, err := bilevel.Compress(d.Context(), &archive, bytes.NewReader(file), &bilevel.Options{Level: bilevel.Fastest})
	d.must(err)
	return archive.Bytes()
}

func (d desk) golden(name string) []byte {
	return d.write(name, testenv.ReadFile(d, filepath.Join(testenv.Root(), "samples", "golden", "originals", name)))
}

func TestWrongUsageIsStatusTwoAndTouchesNothing(t *testing.T) {
	d := newDesk(t)
	d.write("a.pbm", page(1))
	d.write("b.pbm", page(2))
	for _, line := range []string{
		"squash a.pbm", "compres a.pbm", "-l a.blv", "optimize --in-place -", "optimize --in-place a.pbm -o b", "optimize -c a.pbm b.pbm", "-t --rm a.pbm", "-c --rm a.pbm", "-k --rm a.pbm", "-c -o x a.pbm", "-T -1 a.pbm",
		"convert a.pbm --to jpg", "convert a.pbm --to pdf -o a.tif", "convert a.pbm -l best -o a.tif", "convert a.pbm -m els -o a.pdf", "convert a.pbm --pages= -o a.pdf",
		"compress", "compress --nope a.pbm", "compress -l slow a.pbm", "compress -m lzw a.pbm",
		"compress -j 0 a.pbm", "compress a.pbm b.pbm -o one.blv", "compress --rm --binarize a.pbm", "compress --rm=all a.pbm",
		"compress --rm a.pbm -o -", "compress --binarize=300 a.pbm", "compress -f --skip-existing a.pbm", "compress - -",
		"compress --rm pixels a.pbm", "compress --binarize otsu a.pbm", "convert a.pbm", "convert a.pbm -o a.jpg", "convert a.pbm -o a.png --pages 3-1", "convert a.pbm -o a.png --dpi NaN",
	} {
		d.run(exitUsage, strings.Fields(line)...).says("bilevel: ", "--help")
	}
	d.hasOnly(".", "a.pbm", "b.pbm")
	d.run(exitDone, "--version").prints("bilevel version ")
	d.run(exitDone, "completion", "bash").prints("bilevel")
}

func TestTheCommandIsAClientOfThePublicPackage(t *testing.T) {
	command, err := build.ImportDir(filepath.Join(testenv.Root(), "cmd", "bilevel"), 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range command.Imports {
		// These know of files and memory, and nothing of scans.
		if _, name, internal := strings.Cut(path, "/internal/"); internal && !slices.Contains([]string{"memory", "memory/hugeheap", "safefile", "spool"}, name) {
			t.Errorf("the command imports %s", path)
		}
	}
}

func TestAFaultOfOurOwnIsPrintedWithItsStack(t *testing.T) {
	fault := func() (err error) {
		defer queue.Recover(&err)
		panic("unforeseen")
	}()
	var stderr strings.Builder
	c := console{host: &host{stderr: &stderr}}
	_ = c.finish(&report{File: "a.tif"}, fault)
	if got := stderr.String(); !strings.Contains(got, "unforeseen") || !strings.Contains(got, "\n\t") || !strings.Contains(got, "main_test.go") {
		t.Error(got)
	}
}

// Command bilevel compresses black-and-white scans, and any other file, without
// loss. Run "bilevel help", or see docs/command-line.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/bilevel-codec/bilevel/internal/memory"
	_ "github.com/bilevel-codec/bilevel/internal/memory/hugeheap" // for its effect on the heap
	"github.com/bilevel-codec/bilevel/internal/safefile"
)

// The exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// version is set when a release is built.
var version string

// errReported says that some file failed, and that the user has been told.
var errReported = errors.New("some file failed")

func main() {
	memory.PaceCollector()
	os.Exit(newHost(safefile.OS(), os.Stdin, os.Stdout, os.Stderr).run(os.Args[1:]))
}

func (h *host) run(args []string) int {
	status := h.execute(args)
	if err := h.stdout.Close(); err != nil {
		fmt.Fprintf(h.stderr, "bilevel: cannot write standard output: %s\n", explain(h.stdout.Name(), err))
		return max(status, exitFailed)
	}
	return status
}

func (h *host) execute(args []string) int {
	root := rootCommand(h)
	root.SetOut(h.stdout)
	root.SetErr(h.stderr)
	cmd := root
	args, err := h.respell(args)
	if err == nil {
		root.SetArgs(append([]string{}, args...)) // nil would stand for os.Args
		cmd, err = root.ExecuteContextC(context.Background())
	}
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errReported):
		return exitFailed
	}
	// Cobra spreads some errors over several lines.
	text := printable(strings.Join(strings.Fields(err.Error()), " "))
	fmt.Fprintf(h.stderr, "bilevel: %s\nRun '%s --help' for usage.\n", text, cmd.CommandPath())
	return exitUsage
}

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

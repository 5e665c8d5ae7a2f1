// Command bilevel compresses black-and-white scans, and any other file, without
// loss. Run "bilevel help", or see docs/command-line.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/bilevel-codec/bilevel/internal/safefile"
)

// The exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
	// A shell reports a signal as 128 plus its number, and so do we.
	exitSignal = 128
)

// version is set when a release is built.
var version string

// errReported says that some file failed, and that the user has been told.
var errReported = errors.New("some file failed")

func main() {
	go cleanUpOnSignal()
	os.Exit(run(os.Args[1:]))
}

func run(args []string) int {
	root := rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(context.Background())
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errReported):
		return exitFailed
	}
	fmt.Fprintf(os.Stderr, "bilevel: %s\nRun '%s --help' for usage.\n", printable(err.Error()), cmd.CommandPath())
	return exitUsage
}

// extraCommands is filled by files that only some builds have.
var extraCommands []func() *cobra.Command

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "bilevel",
		Short: "Compress black-and-white scans without changing a pixel",
		Long: `bilevel compresses black-and-white scans without changing a pixel. It reads TIFF,
PDF, PNG, PBM and BMP, and keeps any other file as ordinary bytes.

Exit status: 0 done, 1 some file failed, 2 wrong usage.`,
		Example: `  bilevel compress scan.tif             writes scan.tif.blv
  bilevel decompress scan.tif.blv       writes scan.tif again
  bilevel convert scan.tif.blv -o scan.pdf`,
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          func(*cobra.Command, []string) error { return errors.New("name a command, such as compress") },
	}
	root.AddCommand(compressCommand(), decompressCommand(), convertCommand(), infoCommand(), verifyCommand(), benchCommand())
	for _, extra := range extraCommands {
		root.AddCommand(extra())
	}
	return root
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

// cleanUpOnSignal leaves no temporary file behind after Ctrl-C and the like.
func cleanUpOnSignal() {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	number, _ := (<-signals).(syscall.Signal)
	safefile.DiscardAll()
	fmt.Fprintln(os.Stderr, "\nbilevel: interrupted; finished files are whole, and the rest are untouched")
	os.Exit(exitSignal + int(number))
}

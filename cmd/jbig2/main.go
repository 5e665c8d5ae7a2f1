// Jbig2 stands in for the command of jbig2enc, for programs such as OCRmyPDF that run it.
// It never changes a pixel, even where that command would.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"unicode"

	"github.com/bilevel-codec/bilevel"
	"github.com/bilevel-codec/bilevel/internal/memory"
	_ "github.com/bilevel-codec/bilevel/internal/memory/hugeheap" // for its effect on the heap
)

// version is set when a release is built.
var version string

// answersFor is the release of jbig2enc that is named to callers, who need 0.28 or later.
const answersFor = "0.29"

// The exit statuses.
const (
	failed  = 1
	misused = 2
)

func main() {
	memory.PaceCollector()
	os.Exit(run(os.Args[1:], os.Getenv(levelVariable), os.Stdout, os.Stderr))
}

func run(args []string, level string, stdout, stderr io.Writer) int {
	r, err := parse(args, level)
	if err != nil {
		say(stderr, err.Error())
		fmt.Fprintln(stderr, "Run 'jbig2 --help' for usage.")
		return misused
	}
	switch {
	case r.help:
		_, err = io.WriteString(stdout, usage)
	case r.version:
		_, err = fmt.Fprintf(stdout, "jbig2enc %s stand-in, always lossless: bilevel %s\n", answersFor, release())
	default:
		err = r.encode(context.Background(), stdout, stderr)
	}
	if err != nil {
		say(stderr, err.Error()+advice(err))
		return failed
	}
	return 0
}

func release() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func advice(err error) string {
	switch {
	case errors.Is(err, bilevel.ErrSeveralPages):
		return "; add -s to write a stream for each page"
	case errors.Is(err, bilevel.ErrNotBilevel) && !errors.Is(err, bilevel.ErrNoPages):
		return "; this jbig2 never changes a pixel, so use 'bilevel convert --binarize' first"
	}
	return ""
}

// say prints a message, in which a file's name or content cannot steer the terminal.
func say(stderr io.Writer, message string) {
	var line strings.Builder
	for _, r := range message {
		if unicode.IsGraphic(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	fmt.Fprintln(stderr, "jbig2:", line.String())
}

// losses prints the notices of what the output does not hold.
type losses struct{ stderr io.Writer }

func (losses) Progress(_, _ int64) {}

func (l losses) Notice(n bilevel.Notice) {
	if n.Kind == bilevel.Loss {
		say(l.stderr, strings.TrimPrefix(n.Input+": "+n.Text, ": "))
	}
}

func (r *request) encode(ctx context.Context, stdout, stderr io.Writer) error {
	inputs := make([]bilevel.Input, len(r.files))
	for i, name := range r.files {
		inputs[i] = bilevel.Input{Name: name, Open: func() (io.ReadCloser, error) { return os.Open(name) }}
	}
	document, err := bilevel.OpenDocument(ctx, &bilevel.Options{Level: r.level, Observer: losses{stderr}}, inputs...)
	if err != nil {
		return err
	}
	defer document.Close()
	if r.pdf && r.symbols {
		return r.writeFiles(ctx, document)
	}
	format := "jbig2"
	if r.pdf {
		format = "jbig2-embedded"
	}
	// A caller that overlooks the status must get nothing rather than part of a file.
	var out bytes.Buffer
	if _, err := document.Convert(ctx, &out, format); err != nil {
		return err
	}
	_, err = out.WriteTo(stdout)
	return err
}

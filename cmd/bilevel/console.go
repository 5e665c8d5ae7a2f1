package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// console prints for several goroutines: data on standard output, and all else
// on standard error.
type console struct {
	json, quiet bool
	// dataOnStdout moves JSON to standard error, out of the data's way.
	dataOnStdout bool

	mu       sync.Mutex
	progress progress
	lost     error // of a write to standard output
}

func (c *console) write(w io.Writer, text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress.clear()
	if _, err := io.WriteString(w, text); err != nil && w == os.Stdout {
		c.lost = err
	}
}

// say prints a line that is neither data nor an error.
func (c *console) say(format string, args ...any) {
	if !c.quiet && !c.json {
		c.write(os.Stderr, fmt.Sprintf(format+"\n", args...))
	}
}

// data prints what the command was asked for.
func (c *console) data(text string) {
	if !c.quiet && !c.json {
		c.write(os.Stdout, text)
	}
}

func (c *console) object(v any) {
	if !c.json {
		return
	}
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		c.write(os.Stderr, fmt.Sprintf("bilevel: %v\n", err))
	} else if c.dataOnStdout {
		c.write(os.Stderr, line.String())
	} else {
		c.write(os.Stdout, line.String())
	}
}

// finish reports on one file, and returns errReported if it failed.
func (c *console) finish(r *report, err error) error {
	if r.Skipped != "" && !r.expected {
		c.say("bilevel: %s: skipped: %s", display(r.File), r.Skipped)
	}
	for _, notice := range r.Notices {
		c.say("bilevel: %s: %s", display(r.File), printable(notice))
	}
	if err != nil {
		r.Error = explain(r.File, err)
		c.write(os.Stderr, fmt.Sprintf("bilevel: %s: %s\n", display(r.File), printable(r.Error)))
		err = errReported
	}
	c.object(r)
	return err
}

// close ends the command's printing, and fails if some of its data was lost.
func (c *console) close() error {
	c.progress.clear()
	if c.lost == nil {
		return nil
	}
	c.write(os.Stderr, fmt.Sprintf("bilevel: cannot write standard output: %s\n", explain(os.Stdout.Name(), c.lost)))
	return errReported
}

// explain words an error about a file, whose name is printed before it.
func explain(file string, err error) string {
	var onPath *fs.PathError
	text := err.Error()
	if errors.As(err, &onPath) && onPath.Path == file {
		text = strings.Replace(text, onPath.Error(), onPath.Err.Error(), 1)
	}
	if errors.Is(err, scan.ErrTooManyPixels) {
		text += "; --max-pixels raises it"
	}
	return text
}

// display returns a name as it is printed: quoted if it holds anything that a
// terminal would not show as it is.
func display(name string) string {
	switch {
	case name == standardStream:
		return "standard input"
	case name == "" || printable(name) != name:
		return strconv.Quote(name)
	}
	return name
}

func displayOutput(name string) string {
	if name == standardStream {
		return "standard output"
	}
	return display(name)
}

// printable escapes control characters and bad UTF-8.
func printable(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		r, n := utf8.DecodeRuneInString(text)
		if unicode.IsGraphic(r) && (r != utf8.RuneError || n > 1) {
			b.WriteString(text[:n])
		} else {
			b.WriteString(strings.Trim(strconv.Quote(text[:n]), `"`))
		}
		text = text[n:]
	}
	return b.String()
}

// grouped writes a number with commas between its thousands.
func grouped(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// counted writes "1 page" or "2 pages".
func counted[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return grouped(int64(n)) + " " + noun + "s"
}

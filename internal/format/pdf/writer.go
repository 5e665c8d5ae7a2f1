package pdf

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// The numbers of the two objects that are written last but named from the start.
const (
	outCatalog = 1
	outRoot    = 2
)

const (
	// outBranch is the pages under one node of the page tree. Two such levels hold
	// scan.MaxPages, and no array is too long for an old viewer.
	outBranch = 1024
	// outMaxOffset is the most that a cross-reference table has digits for.
	outMaxOffset = 9_999_999_999
)

// Writer writes a PDF file in one pass, with each page as a lossless JBIG2 image at
// its true size. It is a [scan.Writer].
type Writer struct {
	w       *bufio.Writer
	written int64
	err     error
	offsets []int64 // of each object, by its number

	pages    int
	branches []int // the numbers of the nodes under the root
	leaves   []int // the numbers of the pages under the last of them
	scaled   bool  // some page has a UserUnit
	coded    []byte
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) *Writer {
	return &Writer{w: bufio.NewWriter(w), offsets: make([]int64, outRoot+1)}
}

// WritePage writes a page upright, with its colours but not their alpha.
func (w *Writer) WritePage(page scan.Page) error {
	if err := scan.CheckPages(w.pages + 1); err != nil {
		return err
	}
	if w.pages == 0 {
		w.printf("%%PDF-1.4\n%%\xe2\xe3\xcf\xd3\n") // the comment marks the file as binary
	}
	if len(w.leaves) == 0 {
		w.branches = append(w.branches, w.reserve())
	}
	w.pages++
	w.leaves = append(w.leaves, w.page(page.Upright(), w.branches[len(w.branches)-1]))
	if len(w.leaves) == outBranch {
		w.endBranch()
	}
	return w.err
}

func (w *Writer) endBranch() {
	w.object(w.branches[len(w.branches)-1], "/Type/Pages/Parent %d 0 R/Count %d/Kids[%s]", outRoot, len(w.leaves), outReferences(w.leaves))
	w.leaves = w.leaves[:0]
}

// Close writes the page tree and the cross-reference table.
func (w *Writer) Close() error {
	if w.pages == 0 {
		return errors.New("a PDF file needs a page")
	}
	if len(w.leaves) > 0 {
		w.endBranch()
	}
	w.object(outRoot, "/Type/Pages/Count %d/Kids[%s]", w.pages, outReferences(w.branches))
	version := ""
	if w.scaled {
		version = "/Version/1.6"
	}
	w.object(outCatalog, "/Type/Catalog%s/Pages %d 0 R", version, outRoot)

	table := w.written
	w.printf("xref\n0 %d\n0000000000 65535 f \n", len(w.offsets))
	for _, offset := range w.offsets[1:] {
		w.printf("%010d 00000 n \n", offset)
	}
	w.printf("trailer\n<</Size %d/Root %d 0 R>>\nstartxref\n%d\n%%%%EOF\n", len(w.offsets), outCatalog, table)
	if w.err != nil {
		return w.err
	}
	return w.w.Flush()
}

// reserve returns the number for a new object.
func (w *Writer) reserve() int {
	w.offsets = append(w.offsets, 0)
	return len(w.offsets) - 1
}

func (w *Writer) begin(number int) {
	if w.written > outMaxOffset && w.err == nil {
		w.err = scan.Errorf(scan.ErrLimit, "the PDF file is over the limit of 10 GB; write the pages to several files")
	}
	w.offsets[number] = w.written
	w.printf("%d 0 obj\n", number)
}

// object writes a dictionary.
func (w *Writer) object(number int, format string, args ...any) {
	w.begin(number)
	w.printf("<<"+format+">>\nendobj\n", args...)
}

// stream writes a new stream whose dictionary has those entries, and returns its number.
func (w *Writer) stream(entries string, data []byte) int {
	number := w.reserve()
	w.begin(number)
	w.printf("<<%s/Length %d>>\nstream\n", entries, len(data))
	w.count(w.w.Write(data))
	w.printf("\nendstream\nendobj\n")
	return number
}

func (w *Writer) printf(format string, args ...any) { w.count(fmt.Fprintf(w.w, format, args...)) }

func (w *Writer) count(n int, err error) {
	w.written += int64(n)
	if w.err == nil {
		w.err = err
	}
}

func outReferences(numbers []int) []byte {
	var text []byte
	for _, number := range numbers {
		text = fmt.Appendf(text, "%d 0 R\n", number)
	}
	return text
}

package pnm

import (
	"io"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Writer writes pages as raw PBM images, one after another. It is a [scan.Writer].
type Writer struct {
	w io.Writer
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w} }

// WritePage writes a page upright. PBM has no room for resolution or colours.
func (w *Writer) WritePage(page scan.Page) error {
	b := page.Upright()
	if _, err := w.w.Write(header{kind: rawPBM, width: b.Width, height: b.Height}.standard()); err != nil {
		return err
	}
	_, err := w.w.Write(b.Pix)
	return err
}

// Close ends the file, which takes no bytes.
func (w *Writer) Close() error { return nil }

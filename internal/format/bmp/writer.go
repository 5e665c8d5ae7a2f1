package bmp

import (
	"errors"
	"io"
	"math"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// Writer writes a 1-bit file of one page. It is a [scan.Writer].
type Writer struct {
	w       io.Writer
	written bool
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// WritePage writes the whole file: the page upright, with its resolution, and its
// colours without alpha.
func (w *Writer) WritePage(page scan.Page) error {
	if w.written {
		return scan.Errorf(scan.ErrUnsupported, "a BMP file holds only one page")
	}
	w.written = true
	const pixels = fileHeader + infoHeader + 2*4
	b := page.Upright()
	length := int64(rowLength(b.Width, 1)) * int64(b.Height)
	if pixels+length > math.MaxUint32 {
		return scan.Errorf(scan.ErrLimit, "a page of %d x %d pixels is over BMP's limit of 4 GiB", b.Width, b.Height)
	}
	x, y, _ := twotone.PerMetre(b.Resolution)
	const onePlaneOfOneBit = 1<<16 | 1
	head := []byte("BM")
	for _, field := range [...]uint32{
		uint32(pixels + length), 0, pixels,
		infoHeader, uint32(b.Width), uint32(b.Height), onePlaneOfOneBit, uncompressed, uint32(length), x, y, 2, 2,
	} {
		head = le.AppendUint32(head, field)
	}
	// Ink comes first, since readers that ignore the palette take 0 for black.
	paper, ink := twotone.Opaque(b.Colors)
	head = append(head, ink.B, ink.G, ink.R, 0, paper.B, paper.G, paper.R, 0)
	write := func(_ int64, data []byte) error {
		_, err := w.w.Write(data)
		return err
	}
	if err := write(0, head); err != nil {
		return err
	}
	return emitPixels(b, pixels, twotone.Tones{Depth: 1, Paper: 1}, false, nil, write)
}

// Close fails if no page was written.
func (w *Writer) Close() error {
	if !w.written {
		return errors.New("a BMP file needs a page")
	}
	return nil
}

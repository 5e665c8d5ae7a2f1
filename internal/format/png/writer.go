package png

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// deflateLevel trades the time of writing for the size of the file.
const deflateLevel = 6

// Writer writes a file of one page. It is a [scan.Writer].
type Writer struct {
	w        io.Writer
	restores bool
	written  bool
}

// NewWriter returns a Writer of a 1-bit file, which holds the page upright with
// its colours and resolution.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// NewRestorer returns a Writer that writes a page as its Metadata says the file
// held it. A page without PNG Metadata is written as by [NewWriter].
func NewRestorer(w io.Writer) *Writer { return &Writer{w: w, restores: true} }

// WritePage writes the whole file.
func (w *Writer) WritePage(page scan.Page) error {
	if w.written {
		return scan.Errorf(scan.ErrUnsupported, "a PNG file holds only one page")
	}
	w.written = true
	b, metadata := page.Bitmap, page.Metadata
	if !w.restores || page.Source != scan.PNG || len(metadata) == 0 {
		b = b.Upright()
		metadata = plainMetadata(b.Attributes)
	}
	h, tones, items, err := splitMetadata(b, metadata)
	if err != nil {
		return err
	}

	ihdr := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(h.width)), uint32(h.height))
	ihdr = append(ihdr, h.bitDepth, h.colorType, 0, 0, metadata[0]/interlacedFlag)
	if _, err := io.WriteString(w.w, signature); err != nil {
		return err
	}
	for _, it := range append(append([]item{{"IHDR", ihdr}}, items...), item{name: "IEND"}) {
		if it.name == "IDAT" {
			err = w.writePixels(b, h, tones)
		} else {
			err = writeChunk(w.w, it.name, it.data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) writePixels(b *bitmap.Bitmap, h header, tones twotone.Tones) error {
	chunks := bufio.NewWriterSize(idatWriter{w.w}, bufferSize)
	stream, err := zlib.NewWriterLevel(chunks, deflateLevel)
	if err != nil {
		return err
	}
	expander := tones.Expander()
	buffer, scratch := make([]byte, 1+twotone.RowBytes(h.width, tones.Depth)), make([]byte, b.Stride())
	for _, p := range h.passes() {
		row := buffer[:1+twotone.RowBytes(p.width, tones.Depth)] // with filterNone
		for y := p.y; y < h.height; y += p.dy {
			bits := b.Row(y)
			if p.dx > 1 {
				bits = scratch[:twotone.RowBytes(p.width, 1)]
				p.gather(bits, b.Row(y))
			}
			expander.Expand(row[1:], bits, p.width)
			if _, err := stream.Write(row); err != nil {
				return err
			}
		}
	}
	if err := stream.Close(); err != nil {
		return err
	}
	return chunks.Flush()
}

// Close fails if no page was written.
func (w *Writer) Close() error {
	if !w.written {
		return errors.New("a PNG file needs a page")
	}
	return nil
}

package tiff

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Rewritable reports that every page is deflated and bi-level, and that the
// pages with their metadata account for every byte of the file that is not zero.
func (f *File) Rewritable() bool {
	if f.broken != nil {
		return false
	}
	c := f.collector()
	c.spans = []span{{0, uint64(len(f.magic()) + f.wordSize())}}
	for i := range f.directories {
		if !c.account(i) {
			return false
		}
	}
	if !f.blankBetween(c.spans) {
		return false
	}
	for i := range f.directories {
		if !f.isFaithful(i) {
			return false
		}
	}
	return true
}

// isFaithful is decoded.faithful, found without making the bitmap where any bits would do.
func (f *File) isFaithful(i int) bool {
	s, err := f.open(i)
	if err != nil {
		return false
	}
	if space, err := s.tags.colourSpace(s.layout); err == nil && s.isPacked() && space.isGrey() {
		bare, err := s.eachRow(ignoreRow)
		return err == nil && bare
	}
	p, err := f.decode(i)
	return err == nil && p.faithful
}

// account notes the stretches of the file that a page uses, and reports whether
// it is deflated and all its tags can be carried.
func (c *collector) account(page int) bool {
	s, err := c.file.open(page)
	if err != nil || !s.isDeflated() {
		return false
	}
	d, err := c.enter(uint64(c.file.directories[page]))
	if err == nil {
		_, err = c.collect(d, func(uint16) bool { return true }, 0)
	}
	for i, offset := range s.offsets {
		if last := &c.spans[len(c.spans)-1]; last.offset+last.length == offset {
			last.length += s.counts[i]
		} else {
			c.spans = append(c.spans, span{offset, s.counts[i]})
		}
	}
	return err == nil && !c.lossy
}

// blankBetween reports whether the file has only zeros outside the spans. A
// single byte that pads to an even offset may be anything.
func (f *File) blankBetween(spans []span) bool {
	spans = append(spans, span{offset: uint64(f.size)})
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.offset, b.offset) })
	var end uint64
	for _, s := range spans {
		if s.offset > end && (s.offset > end+1 || end&1 == 0) {
			var gap blankWatcher
			if _, err := io.Copy(&gap, io.NewSectionReader(f.r, int64(end), int64(s.offset-end))); err != nil || gap.marked {
				return false
			}
		}
		end = max(end, s.offset+s.length)
	}
	return true
}

// NewRestorer returns a writer for the pages of a Rewritable file. It gives them
// the samples, tags, strips or tiles and byte order that they had, and deflates
// them afresh.
func NewRestorer(w io.Writer) *Writer { return &Writer{w: w, encode: restore} }

func restore(page scan.Page) (*encoded, error) {
	m, err := metadataOf(page)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(m.fields, func(e field) bool { return locatesBlocks(e.tag) }) {
		return nil, errBadMetadata()
	}
	l, err := (&directory{dialect: m.dialect, fields: m.fields}).layout(anySize())
	if err != nil || !l.isDeflated() || l.samples != m.samples || l.width != page.Width || l.height != page.Height {
		return nil, errBadMetadata()
	}
	e, err := l.deflate(page.Bitmap, m.values)
	if err != nil {
		return nil, err
	}
	e.fields = m.fields
	return e, nil
}

// deflate codes a page's blocks, with those samples for paper and ink.
func (l *layout) deflate(page *bitmap.Bitmap, values [2]pixel) (*encoded, error) {
	e := &encoded{dialect: l.dialect, tiled: l.tiled}
	var out bytes.Buffer
	z := zlib.NewWriter(&out)
	row := make([]byte, l.rowBytes())
	for i := range l.blocks() {
		b, start := l.block(i), out.Len()
		z.Reset(&out)
		for y := range b.rows {
			clear(row)
			if y < b.height {
				l.expand(row, page, b, y, &values)
			}
			if l.predicted {
				l.predict(row)
			}
			if _, err := z.Write(row); err != nil {
				return nil, err
			}
		}
		if err := z.Close(); err != nil {
			return nil, err
		}
		e.counts = append(e.counts, uint64(out.Len()-start))
	}
	if e.data = out.Bytes(); l.reversed {
		reverseBits(e.data)
	}
	return e, nil
}

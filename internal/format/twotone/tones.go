package twotone

import "bytes"

// Tones is the two values that the pixels of an image take.
type Tones struct {
	Depth      int
	Paper, Ink uint64
}

// RowBytes returns the length of a row, padded to a whole byte.
func RowBytes(width, depth int) int { return (width*depth + 7) >> 3 }

// PaddingMask returns the unused bits of the last byte of a row of that many bits.
func PaddingMask(bits int) byte { return 1<<(-bits&7) - 1 }

// Append appends the two values, each in as many bytes as a pixel needs, the
// highest first.
func (t Tones) Append(dst []byte) []byte {
	for _, v := range [2]uint64{t.Paper, t.Ink} {
		for i := RowBytes(1, t.Depth) - 1; i >= 0; i-- {
			dst = append(dst, byte(v>>(8*i)))
		}
	}
	return dst
}

// spell writes the Depth bytes that a group of eight pixels stands for.
func (t Tones) spell(dst []byte, group byte) {
	clear(dst)
	for x := range 8 {
		v := t.Paper
		if group&(0x80>>x) != 0 {
			v = t.Ink
		}
		at := x * t.Depth
		if t.Depth < 8 {
			dst[at>>3] |= byte(v) << (8 - t.Depth - at&7)
			continue
		}
		for i := range t.Depth >> 3 {
			dst[at>>3+i] = byte(v >> (t.Depth - 8 - 8*i))
		}
	}
}

// Expander turns the rows of a page back into rows of pixel values.
type Expander struct {
	depth  int
	groups []byte // what each byte of a page stands for
}

// Expander returns an Expander to these values.
func (t Tones) Expander() *Expander {
	e := &Expander{t.Depth, make([]byte, 256*t.Depth)}
	for group := range 256 {
		t.spell(e.groups[group*t.Depth:][:t.Depth], byte(group))
	}
	return e
}

// Expand writes the RowBytes that a page's row stands for to the start of row.
// The padding bits are 0.
func (e *Expander) Expand(row, bits []byte, width int) {
	row = row[:RowBytes(width, e.depth)]
	if e.depth == 1 {
		groups := (*[256]byte)(e.groups)
		for i, group := range bits[:len(row)] {
			row[i] = groups[group]
		}
	} else {
		for i, group := range bits {
			copy(row[i*e.depth:], e.groups[int(group)*e.depth:][:e.depth])
		}
	}
	row[len(row)-1] &^= PaddingMask(width * e.depth)
}

// Padding is what a file holds after the last pixel of each row. It has the same
// number of bytes for every row, of which the first may be shared with pixels and
// has their bits cleared; or just one row's bytes if all rows agree; or none if
// all are 0.
type Padding []byte

// Add appends the padding of the next row, whose pixels take that many bits.
func (p *Padding) Add(row []byte, bits int) {
	if tail := row[bits>>3:]; len(tail) > 0 {
		*p = append(*p, tail[0]&(0xff>>(bits&7)))
		*p = append(*p, tail[1:]...)
	}
}

// Shorten returns the shortest form of the padding of that many rows.
func (p Padding) Shorten(rows int) Padding {
	n := len(p) / rows
	switch {
	case bytes.Count(p, []byte{0}) == len(p):
		return nil
	case bytes.Equal(p[n:], p[:len(p)-n]):
		return p[:n]
	}
	return p
}

// Fits reports whether p can be the padding of rows of that length in bytes,
// whose pixels take that many bits.
func (p Padding) Fits(rows, length, bits int) bool {
	n := length - bits>>3
	return len(p) == 0 || len(p) == n || len(p) == n*rows
}

// Restore sets the padding of row number y, which p fits.
func (p Padding) Restore(row []byte, y, bits int) {
	tail := row[bits>>3:]
	if len(tail) == 0 {
		return
	}
	spare := byte(0xff) >> (bits & 7)
	pixels := tail[0] &^ spare
	if len(p) == 0 {
		clear(tail)
	} else {
		copy(tail, p[y*len(tail)%len(p):])
	}
	tail[0] = pixels | tail[0]&spare
}

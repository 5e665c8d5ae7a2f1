package context

import (
	"encoding/binary"
	"math/bits"
)

// margin is the bytes of paper at each end of a Row: enough for a vector read
// that starts at the last group.
const margin = 32

// Row is a row of a [Window]. Its pixels are packed in groups of eight, with the
// leftmost in a byte's highest bit, and both its ends are bordered with
// 256 zeros.
type Row struct{ bytes []byte }

// Groups returns the row's own bytes, for reading and writing.
func (r Row) Groups() []byte { return r.bytes[margin : len(r.bytes)-margin : len(r.bytes)-margin] }

// Around returns the 32 pixels of the groups i-1 to i+2, with the leftmost highest.
func (r Row) Around(i int) uint32 {
	return binary.BigEndian.Uint32(r.bytes[i+margin-1 : i+margin+3])
}

// Run returns how many consecutive pixels have the colour 0 or 1, from the start of
// group i. Zeros that reach the row's end count at least 64 pixels of the border too.
func (r Row) Run(i, colour int) int {
	at := i + margin
	for ; at < len(r.bytes)-7; at += 8 {
		if other := binary.BigEndian.Uint64(r.bytes[at:at+8]) ^ -uint64(colour); other != 0 {
			return 8*(at-margin-i) + bits.LeadingZeros64(other)
		}
	}
	return 8 * (at - margin - i)
}

// Window holds the row that is being coded and a few rows above it, so that a
// model can look past the edges of a page without testing for them.
type Window struct{ rows []Row }

// NewWindow returns a window of zeros, for rows of that many pixels, that keeps
// depth rows above the current one. Neither number may be negative.
func NewWindow(width, depth int) *Window {
	size := (width+7)/8 + 2*margin
	all := make([]byte, size*(depth+1))
	w := &Window{make([]Row, depth+1)}
	for i := range w.rows {
		w.rows[i].bytes = all[i*size : (i+1)*size : (i+1)*size]
	}
	return w
}

// Row returns the current row for 0, and otherwise the one that many rows above it.
func (w *Window) Row(up int) Row { return w.rows[up] }

// Advance moves down a row. The new current row is all zeros.
func (w *Window) Advance() {
	oldest := w.rows[len(w.rows)-1]
	for i := len(w.rows) - 1; i > 0; i-- {
		w.rows[i] = w.rows[i-1]
	}
	w.rows[0] = oldest
	clear(oldest.bytes)
}

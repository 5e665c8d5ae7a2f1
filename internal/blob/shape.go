// Package blob takes a page apart into the marks that may be letters: it finds
// connected blobs of ink, compares and cuts them, and chains them into lines of text.
//
// Only Shape is needed to put a page together again. The rest makes an encoder's
// choices, and may change without changing what any payload means.
package blob

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Shape is a rectangle of pixels, packed 64 to the word with the leftmost in the
// highest bit. Each row starts a word, and the bits past its end are 0.
type Shape struct {
	W, H  int
	Words []uint64
}

// Stride is the number of words in a row.
func (s *Shape) Stride() int { return (s.W + 63) >> 6 }

// Row returns the words of row y.
func (s *Shape) Row(y int) []uint64 {
	n := s.Stride()
	return s.Words[y*n : (y+1)*n]
}

// Reset makes the shape blank and of that size, reusing its memory.
func (s *Shape) Reset(w, h int) {
	s.W, s.H = w, h
	if n := s.Stride() * h; n > cap(s.Words) {
		s.Words = make([]uint64, n)
	} else {
		s.Words = s.Words[:n]
		clear(s.Words)
	}
}

// Clone returns a copy with its own memory.
func (s *Shape) Clone() Shape { return Shape{s.W, s.H, slices.Clone(s.Words)} }

// Equal reports whether two shapes have the same size and pixels.
func (s *Shape) Equal(t *Shape) bool { return s.W == t.W && slices.Equal(s.Words, t.Words) }

// Hash returns a number that equal shapes share.
func (s *Shape) Hash() uint64 {
	h := uint64(s.W)
	for _, w := range s.Words {
		h = (h ^ w ^ w>>32) * 0x9e3779b97f4a7c15
		h ^= h >> 29
	}
	return h
}

// Load fills the shape from rows packed as in a bitmap.Bitmap.
func (s *Shape) Load(pix []byte) {
	stride := (s.W + 7) >> 3
	for y := range s.H {
		src, row := pix[y*stride:][:stride], s.Row(y)
		for i := 0; len(src) >= 8 && i < len(row); i, src = i+1, src[8:] {
			row[i] = binary.BigEndian.Uint64(src)
		}
		if stride&7 != 0 {
			var last [8]byte
			copy(last[:], src)
			row[len(row)-1] = binary.BigEndian.Uint64(last[:])
		}
		row[len(row)-1] &= s.lastMask()
	}
}

// Store is the inverse of Load.
func (s *Shape) Store(pix []byte) {
	stride := (s.W + 7) >> 3
	for y := range s.H {
		dst, row := pix[y*stride:][:stride], s.Row(y)
		for i := 0; len(dst) >= 8 && i < len(row); i, dst = i+1, dst[8:] {
			binary.BigEndian.PutUint64(dst, row[i])
		}
		var last [8]byte
		binary.BigEndian.PutUint64(last[:], row[len(row)-1])
		copy(dst, last[:])
	}
}

// lastMask covers the pixels in the last word of a row.
func (s *Shape) lastMask() uint64 { return ^uint64(0) << (-s.W & 63) }

// Invert exchanges ink and paper.
func (s *Shape) Invert() {
	for y := range s.H {
		row := s.Row(y)
		for i := range row {
			row[i] = ^row[i]
		}
		row[len(row)-1] &= s.lastMask()
	}
}

// Ink counts the pixels that are set.
func (s *Shape) Ink() int {
	n := 0
	for _, w := range s.Words {
		n += bits.OnesCount64(w)
	}
	return n
}

// Window returns the 64 pixels of a row that start at x, with paper beyond its ends.
func Window(row []uint64, x int) uint64 {
	var w uint64
	i, shift := x>>6, uint(x&63)
	if uint(i) < uint(len(row)) {
		w = row[i] << shift
	}
	if uint(i+1) < uint(len(row)) {
		w |= row[i+1] >> 1 >> (63 - shift)
	}
	return w
}

// Flip inverts the pixels under the ink of t, whose corner is put at (x, y). All of
// t must lie within the shape.
func (s *Shape) Flip(t *Shape, x, y int) {
	shift := uint(x & 63)
	if t.W <= 64 { // as most letters are
		at, stride, spills := y*s.Stride()+x>>6, s.Stride(), int(shift)+t.W > 64
		for _, w := range t.Words {
			if s.Words[at] ^= w >> shift; spills {
				s.Words[at+1] ^= w << (-shift & 63)
			}
			at += stride
		}
		return
	}
	for ty := range t.H {
		dst := s.Row(y + ty)[x>>6:]
		for i, w := range t.Row(ty) {
			dst[i] ^= w >> shift
			if spill := w << 1 << (63 - shift); spill != 0 {
				dst[i+1] ^= spill
			}
		}
	}
}

package model

import (
	"encoding/binary"

	"github.com/bilevel-codec/bilevel/internal/blob"
)

const (
	maxStrips = (MaxSide + StripWidth - 1) / StripWidth
	// rowKinds is the number of values of a row's entry in a box.
	rowKinds = 13
	// The entries of the first and the last column, once they have had ink.
	inkedFirst, inkedLast = 1 + rowKinds, 1 + rowKinds*3
)

// box is the glyph being coded, and how far that has got. All outside it counts as paper.
type box struct {
	w, h int
	x, y int // the current strip's first column, and the current row
	i    int // the strip's next pixel, between calls of the kernel

	// The windows of each strip. Row y lies at MaxSide-1-y, so that those above follow it.
	// An encoder has them all from the start.
	windows [maxStrips][MaxSide + depth]uint64

	// The box is tight, which says how near each pixel is to the sides, and whether the side
	// that it lies on still needs ink. The sum of its column's entry and its row's is a feature.
	across [256]uint8
	down   [256]uint8
}

func (b *box) start(w, h int) {
	b.w, b.h, b.x, b.y, b.i = w, h, 0, 0, 0
	// A column's entry is its place among the last six, or else the same as the sixth's.
	for x := 0; x < w; x += 8 {
		binary.LittleEndian.PutUint64(b.across[x:], (1+rowKinds*8)*0x0101010101010101)
	}
	for right := range min(w, 5) {
		b.across[uint8(w-1-right)] = uint8(1 + rowKinds*(3+right))
	}
	if w > 3 {
		b.across[1] = 1 + rowKinds*2
	}
	b.across[0], b.across[w-1] = 1, 1+rowKinds*9

	// A row's entry is its place among the first three or the last six, or else its quarter.
	for quarter := range 4 {
		for y, end := (quarter*h+3)>>2, ((quarter+1)*h+3)>>2; y < end; y += 8 {
			binary.LittleEndian.PutUint64(b.down[y:], uint64(9+quarter)*0x0101010101010101)
		}
	}
	for below := range min(h, 6) {
		b.down[h-1-below] = uint8(3 + below)
	}
	if h > 6 {
		b.down[0], b.down[1], b.down[2] = 0, 1, 2
	}
}

// load takes an encoder's pixels.
func (b *box) load(s *blob.Shape) {
	for x := 0; x < s.W; x += StripWidth {
		Windows((*[MaxSide]uint64)(b.windows[x/StripWidth][:]), s, x)
	}
}

// Windows fills in the windows of the strip that starts at column x, with row y at MaxSide-1-y.
func Windows(dst *[MaxSide]uint64, s *blob.Shape, x int) {
	if s.W <= 64 {
		left, right := max(x-windowReach, 0)&63, max(windowReach-x, 0)&63
		for y, word := range s.Words {
			dst[MaxSide-1-y] = word << left >> right
		}
		return
	}
	for y := range s.H {
		dst[MaxSide-1-y] = blob.Window(s.Row(y), x-windowReach)
	}
}

// store gives a decoder's pixels to a blank shape.
func (b *box) store(s *blob.Shape) {
	stride := s.Stride()
	for x := 0; x < s.W; x += StripWidth {
		windows, words := &b.windows[x/StripWidth], s.Words[x/64:]
		for y := range s.H {
			words[y*stride] |= windows[MaxSide-1-y] >> windowReach << StripWidth >> (x & 63)
		}
	}
}

// enterStrip moves to the current strip of a glyph. It returns an encoder's pixels from the
// highest bit, and their number.
func (m *pixelModel) enterStrip(g *Glyph) (truth uint32, n int) {
	b := &m.box
	windows := (*[1 + depth]uint64)(b.windows[uint(b.x)/StripWidth][MaxSide-1-b.y:])
	m.above, m.x, m.y = (*[depth]uint64)(windows[1:]), g.X+b.x, g.Y+b.y
	return uint32(windows[0] >> windowReach), min(StripWidth, b.w-b.x)
}

// leaveStrip takes the last n pixels coded as the strip's, and moves on.
func (m *pixelModel) leaveStrip(n int) {
	b := &m.box
	strip, row := uint(b.x)/StripWidth, MaxSide-1-b.y
	if m.decoding {
		window := m.left << ((StripWidth + windowReach - n) & 63)
		if b.windows[strip][row] = window; strip > 0 {
			b.windows[strip-1][row] |= uint64(uint16(window >> StripWidth))
		}
	}
	if b.x += StripWidth; b.x < b.w {
		return
	}
	if b.windows[0][row]>>FirstBit != 0 {
		b.across[0] = inkedFirst
	}
	if m.left&1 != 0 {
		b.across[uint8(b.w-1)] = inkedLast
	}
	b.x, b.y, m.left = 0, b.y+1, 0
}

package bitmap

import "image/color"

// Colors is the two colours of a page. The zero value means black on white.
type Colors struct {
	Paper, Ink color.NRGBA64
}

var (
	white = color.NRGBA64{R: 0xffff, G: 0xffff, B: 0xffff, A: 0xffff}
	black = color.NRGBA64{A: 0xffff}

	// Boxed once, so that At does not allocate on an ordinary page.
	boxedWhite, boxedBlack color.Color = white, black
)

// OrDefault returns c, or black on white spelled out if c is the zero value.
func (c Colors) OrDefault() Colors {
	if c == (Colors{}) {
		return Colors{Paper: white, Ink: black}
	}
	return c
}

// Normalize puts a page in the form in which files are read: ink is the darker
// colour, and black on white is the zero Colors. Where both colours are the
// same, every pixel becomes ink if that is darker than mid-grey, and otherwise
// paper. No pixel changes its colour.
func (b *Bitmap) Normalize() {
	c := b.Colors.OrDefault()
	switch {
	case c.Paper == c.Ink && luma(c.Ink) < 0x8000:
		clear(b.Pix)
		b.Invert()
		c.Paper = white
	case c.Paper == c.Ink:
		clear(b.Pix)
		c.Ink = black
	case darker(c.Paper, c.Ink):
		b.Invert()
		c.Paper, c.Ink = c.Ink, c.Paper
	}
	if c == (Colors{Paper: white, Ink: black}) {
		c = Colors{}
	}
	b.Colors = c
}

// darker is a total order: by brightness, then the more opaque first, then by
// channel.
func darker(a, b color.NRGBA64) bool {
	if luma(a) != luma(b) {
		return luma(a) < luma(b)
	}
	rank := func(c color.NRGBA64) uint64 {
		return uint64(^c.A)<<48 | uint64(c.R)<<32 | uint64(c.G)<<16 | uint64(c.B)
	}
	return rank(a) < rank(b)
}

// luma weighs the channels as ITU-R BT.601 does, leaving alpha aside.
func luma(c color.NRGBA64) uint32 {
	return (299*uint32(c.R) + 587*uint32(c.G) + 114*uint32(c.B)) / 1000
}

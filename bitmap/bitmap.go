// Package bitmap holds a two-colour page, packed eight pixels to the byte,
// together with its resolution, colours and orientation.
package bitmap

import (
	"encoding/binary"
	"image"
	"image/color"
)

// Bitmap is a page. It implements [image.PalettedImage] and [image/draw.Image],
// with paper at palette index 0 and ink at index 1.
type Bitmap struct {
	// Pix holds the rows from the top, each Stride() bytes long. The leftmost
	// pixel is a byte's highest bit, ink is 1, and the bits that pad a row to a
	// whole byte are 0. That is a raw PBM file without its header.
	Pix           []byte
	Width, Height int
	Attributes
}

// Attributes is all that a page has besides its pixels. The zero value is
// black on white, upright, at an unknown resolution.
type Attributes struct {
	Resolution  Resolution
	Colors      Colors
	Orientation Orientation
}

// New returns a page of blank paper. It panics if a side is negative.
func New(width, height int) *Bitmap {
	if width < 0 || height < 0 {
		panic("bitmap: negative size")
	}
	b := &Bitmap{Width: width, Height: height}
	b.Pix = make([]byte, b.Stride()*height)
	return b
}

// Stride is the number of bytes in a row.
func (b *Bitmap) Stride() int { return (b.Width + 7) >> 3 }

// Row returns the bytes of row y, which share their memory with Pix.
func (b *Bitmap) Row(y int) []byte {
	n := b.Stride()
	return b.Pix[y*n : (y+1)*n : (y+1)*n]
}

// Ink reports whether the pixel is ink. Everything outside the page is paper.
func (b *Bitmap) Ink(x, y int) bool {
	return b.holds(x, y) && b.Pix[y*b.Stride()+x>>3]&(0x80>>(x&7)) != 0
}

// SetInk makes the pixel ink or paper. It does nothing outside the page.
func (b *Bitmap) SetInk(x, y int, ink bool) {
	if !b.holds(x, y) {
		return
	}
	p, bit := &b.Pix[y*b.Stride()+x>>3], byte(0x80)>>(x&7)
	if ink {
		*p |= bit
	} else {
		*p &^= bit
	}
}

func (b *Bitmap) holds(x, y int) bool {
	return uint(x) < uint(b.Width) && uint(y) < uint(b.Height)
}

// ClearPadding zeroes the bits past the end of each row. Call it after filling
// Pix from a source that may have set them.
func (b *Bitmap) ClearPadding() {
	if b.Width&7 == 0 {
		return
	}
	keep, stride := byte(0xff)<<(8-b.Width&7), b.Stride()
	for i := stride - 1; i < len(b.Pix); i += stride {
		b.Pix[i] &= keep
	}
}

// Invert exchanges ink and paper in every pixel. The colours stay as they are.
func (b *Bitmap) Invert() {
	p := b.Pix
	for ; len(p) >= 8; p = p[8:] {
		binary.LittleEndian.PutUint64(p, ^binary.LittleEndian.Uint64(p))
	}
	for i := range p {
		p[i] = ^p[i]
	}
	b.ClearPadding()
}

// Bounds returns the page as stored, before its orientation is applied.
func (b *Bitmap) Bounds() image.Rectangle { return image.Rect(0, 0, b.Width, b.Height) }

// ColorModel returns a [color.Palette] of paper and ink.
func (b *Bitmap) ColorModel() color.Model {
	c := b.Colors.OrDefault()
	return color.Palette{c.Paper, c.Ink}
}

// At returns the colour of a pixel.
func (b *Bitmap) At(x, y int) color.Color {
	ink := b.Ink(x, y)
	switch {
	case b.Colors == Colors{} && ink:
		return boxedBlack
	case b.Colors == Colors{}:
		return boxedWhite
	case ink:
		return b.Colors.Ink
	}
	return b.Colors.Paper
}

// ColorIndexAt returns 1 for ink and 0 for paper.
func (b *Bitmap) ColorIndexAt(x, y int) uint8 {
	if b.Ink(x, y) {
		return 1
	}
	return 0
}

// Set gives a pixel whichever of the page's two colours is nearer to c.
func (b *Bitmap) Set(x, y int, c color.Color) {
	own := b.Colors.OrDefault()
	b.SetInk(x, y, color.Palette{own.Paper, own.Ink}.Index(c) == 1)
}

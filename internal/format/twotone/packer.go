// Package twotone converts between a page and rows of pixels of any depth that
// hold two colours, as PNM, PNG and BMP files store them.
//
// A pixel's value is its bits as they lie in the row, the first the highest. The
// depth is 1, 2, 4 or a multiple of 8 up to 64.
package twotone

import (
	"bytes"
	"image/color"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// ColorFunc gives the colour of a pixel's value, or says why it has none.
type ColorFunc func(value uint64) (color.NRGBA64, error)

// Packer packs the rows of one image, and learns its two colours on the way.
type Packer struct {
	depth   int
	colorOf ColorFunc
	kind    string

	// The first value seen of each colour; its position is the bit it packs to.
	// At depth 1 a value is its own position.
	seen   [2]bool
	values [2]uint64
	colors [2]color.NRGBA64
	// aliased says that some colour has come under a second value.
	aliased bool
	// plain is eight pixels of values[0], which in a scan is most of a row.
	plain []byte
}

// NewPacker returns a Packer that meets a third colour with scan.NotBilevel(kind).
func NewPacker(depth int, colorOf ColorFunc, kind string) *Packer {
	return &Packer{depth: depth, colorOf: colorOf, kind: kind}
}

// Pack fills bits, which is a row of a page that wide, from the pixels at the
// start of row. At depth 1 the two may be the same slice.
func (p *Packer) Pack(bits, row []byte, width int) error {
	if p.depth == 1 {
		return p.copyBits(bits, row, width)
	}
	for i := range bits {
		if p.plain != nil && bytes.HasPrefix(row[i*p.depth:], p.plain) {
			bits[i] = 0
			continue
		}
		var group byte
		for x := i * 8; x < min(i*8+8, width); x++ {
			v := Value(row, x, p.depth)
			bit := byte(1)
			switch {
			case v == p.values[0] && p.seen[0]:
				bit = 0
			case v != p.values[1] || !p.seen[1]:
				var err error
				if bit, err = p.classify(v); err != nil {
					return err
				}
			}
			group |= bit << (7 - x&7)
		}
		bits[i] = group
	}
	return nil
}

// classify returns the bit for a value that is neither of the two known ones.
func (p *Packer) classify(v uint64) (byte, error) {
	c, err := p.colorOf(v)
	if err != nil {
		return 0, err
	}
	for bit := range byte(2) {
		if !p.seen[bit] {
			p.seen[bit], p.values[bit], p.colors[bit] = true, v, c
			if bit == 0 {
				p.plain = make([]byte, p.depth)
				Tones{Depth: p.depth, Paper: v}.spell(p.plain, 0)
			}
			return bit, nil
		}
		if p.colors[bit] == c {
			p.aliased = true
			return bit, nil
		}
	}
	return 0, scan.NotBilevel(p.kind)
}

func (p *Packer) copyBits(bits, row []byte, width int) error {
	copy(bits, row)
	last, used := len(bits)-1, ^PaddingMask(width)
	bits[last] &= used
	for bit, other := range [2]byte{0xff, 0} {
		if p.seen[bit] || bits[last] == other&used && bytes.Count(bits[:last], []byte{other}) == last {
			continue
		}
		c, err := p.colorOf(uint64(bit))
		if err != nil {
			return err
		}
		p.seen[bit], p.values[bit], p.colors[bit] = true, uint64(bit), c
	}
	return nil
}

// Finish gives the page that holds the packed rows its colours, and normalises
// it. It returns the values that stand for paper and ink, and whether those give
// back every pixel: they do not if one colour came under two values.
func (p *Packer) Finish(b *bitmap.Bitmap) (t Tones, exact bool) {
	exact = !p.aliased && (!p.seen[0] || !p.seen[1] || p.colors[0] != p.colors[1])
	for bit := range 2 {
		if !p.seen[bit] {
			p.values[bit], p.colors[bit] = p.values[1-bit]^1, p.colors[1-bit]
		}
	}
	corner := b.Ink(0, 0)
	b.Colors = bitmap.Colors{Paper: p.colors[0], Ink: p.colors[1]}
	if b.Colors == (bitmap.Colors{}) { // transparent black, not the default colours
		clear(b.Pix)
		b.Colors.Ink = Gray(0xffff)
	}
	b.Normalize()
	if b.Ink(0, 0) != corner {
		return Tones{Depth: p.depth, Paper: p.values[1], Ink: p.values[0]}, exact
	}
	return Tones{Depth: p.depth, Paper: p.values[0], Ink: p.values[1]}, exact
}

// Value returns the value of pixel x in a row.
func Value(row []byte, x, depth int) uint64 {
	if depth <= 8 {
		at := x * depth
		return uint64(row[at>>3]) >> (8 - depth - at&7) & (1<<depth - 1)
	}
	var v uint64
	for _, b := range row[x*(depth>>3):][:depth>>3] {
		v = v<<8 | uint64(b)
	}
	return v
}

// Gray returns an opaque grey.
func Gray(y uint16) color.NRGBA64 { return color.NRGBA64{R: y, G: y, B: y, A: 0xffff} }

// Scale takes a sample from the range 0 to most to the range 0 to 65535.
func Scale(sample, most uint64) uint16 { return uint16((sample*0xffff + most/2) / most) }

// Palette is the colours of an indexed image.
type Palette []color.NRGBA64

// Color is a ColorFunc.
func (p Palette) Color(index uint64) (color.NRGBA64, error) {
	if index >= uint64(len(p)) {
		return color.NRGBA64{}, scan.Damagedf("a pixel names colour %d in a palette of %d", index, len(p))
	}
	return p[index], nil
}

// Kind returns "greyscale" or "colour".
func (p Palette) Kind() string {
	for _, c := range p {
		if c.R != c.G || c.G != c.B {
			return "colour"
		}
	}
	return "greyscale"
}

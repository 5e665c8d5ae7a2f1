package bitmap

import (
	"errors"
	"image"
	"image/color"
)

// ErrNotBilevel means that an image has more than two colours.
var ErrNotBilevel = errors.New("more than two colours")

// FromImage packs an image of any type that holds at most two colours, and
// returns [ErrNotBilevel] for any other. The result is in the form that
// [Bitmap.Normalize] gives, except that a *Bitmap is returned as it is.
func FromImage(m image.Image) (*Bitmap, error) {
	if b, ok := m.(*Bitmap); ok {
		return b, nil
	}
	r := m.Bounds()
	if r.Empty() {
		return New(0, 0), nil
	}
	at, err := sampler(m)
	if err != nil {
		return nil, err
	}
	b := New(r.Dx(), r.Dy())
	first := at(r.Min.X, r.Min.Y)
	second := first
	for y := range b.Height {
		row := b.Row(y)
		for x := range b.Width {
			c := at(r.Min.X+x, r.Min.Y+y)
			if c == first {
				continue
			}
			if second != first && c != second {
				return nil, ErrNotBilevel
			}
			second = c
			row[x>>3] |= 0x80 >> (x & 7)
		}
	}
	b.Colors = Colors{Paper: first, Ink: second}
	if b.Colors == (Colors{}) { // wholly transparent, not the default colours
		b.Colors.Paper = white
		b.Invert()
	}
	b.Normalize()
	return b, nil
}

// sampler returns a function that reads a pixel without losing its colour
// under a low alpha, and without allocating for the common image types.
func sampler(m image.Image) (func(x, y int) color.NRGBA64, error) {
	switch m := m.(type) {
	case *image.Gray:
		return func(x, y int) color.NRGBA64 {
			v := uint16(m.GrayAt(x, y).Y) * 0x101
			return color.NRGBA64{R: v, G: v, B: v, A: 0xffff}
		}, nil
	case *image.NRGBA:
		return func(x, y int) color.NRGBA64 { return widen(m.NRGBAAt(x, y)) }, nil
	case *image.RGBA:
		return func(x, y int) color.NRGBA64 {
			if c := m.RGBAAt(x, y); c.A == 0xff {
				return widen(color.NRGBA(c))
			}
			return straight(m.At(x, y))
		}, nil
	case *image.Paletted:
		return paletteSampler(m)
	}
	return func(x, y int) color.NRGBA64 { return straight(m.At(x, y)) }, nil
}

func paletteSampler(m *image.Paletted) (func(x, y int) color.NRGBA64, error) {
	for y := m.Rect.Min.Y; y < m.Rect.Max.Y; y++ {
		for _, index := range m.Pix[m.PixOffset(m.Rect.Min.X, y):][:m.Rect.Dx()] {
			if int(index) >= len(m.Palette) {
				return nil, errors.New("a pixel names a colour past the end of the palette")
			}
		}
	}
	palette := make([]color.NRGBA64, len(m.Palette))
	for i, c := range m.Palette {
		palette[i] = straight(c)
	}
	return func(x, y int) color.NRGBA64 { return palette[m.ColorIndexAt(x, y)] }, nil
}

// straight converts to a colour that is not multiplied by its alpha.
func straight(c color.Color) color.NRGBA64 {
	if c, ok := c.(color.NRGBA); ok {
		return widen(c)
	}
	wide, _ := color.NRGBA64Model.Convert(c).(color.NRGBA64)
	return wide
}

func widen(c color.NRGBA) color.NRGBA64 {
	return color.NRGBA64{R: uint16(c.R) * 0x101, G: uint16(c.G) * 0x101, B: uint16(c.B) * 0x101, A: uint16(c.A) * 0x101}
}

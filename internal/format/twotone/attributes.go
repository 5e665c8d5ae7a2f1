package twotone

import (
	"image/color"
	"math"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// Round returns the nearest colour of 8 bits a sample.
func Round(c color.NRGBA64) color.NRGBA {
	to8 := func(v uint16) uint8 { return uint8((uint32(v) + 0x80) / 0x101) }
	return color.NRGBA{R: to8(c.R), G: to8(c.G), B: to8(c.B), A: to8(c.A)}
}

// Narrow returns a page's colours at 8 bits a sample. Two colours stay two: if
// they round to the same, one is moved by a step.
func Narrow(c bitmap.Colors) (paper, ink color.NRGBA) {
	c = c.OrDefault()
	paper, ink = Round(c.Paper), Round(c.Ink)
	if paper != ink || c.Paper == c.Ink {
		return paper, ink
	}
	if ink.R|ink.G|ink.B == 0 {
		paper.R, paper.G, paper.B = 1, 1, 1
	} else {
		ink.R, ink.G, ink.B = max(ink.R, 1)-1, max(ink.G, 1)-1, max(ink.B, 1)-1
	}
	return paper, ink
}

// over lays a colour over white, as if it had that alpha.
func over(c color.NRGBA64, alpha uint16) color.NRGBA64 {
	mix := func(v uint16) uint16 { return 0xffff - uint16(uint32(0xffff-v)*uint32(alpha)/0xffff) }
	return color.NRGBA64{R: mix(c.R), G: mix(c.G), B: mix(c.B), A: 0xffff}
}

// OverWhite lays a page's colours over white, at 16 bits a sample. If that would
// hide the page, it gives black on white.
func OverWhite(c bitmap.Colors) bitmap.Colors {
	c = c.OrDefault()
	flat := bitmap.Colors{Paper: over(c.Paper, c.Paper.A), Ink: over(c.Ink, c.Ink.A)}
	if flat != c && c.Paper != c.Ink && Round(flat.Paper) == Round(flat.Ink) {
		return bitmap.Colors{}.OrDefault()
	}
	return flat
}

// Opaque is Narrow for a format without alpha. It lays the colours over white; if
// that would hide the page, it drops their alpha, and failing that gives black on
// white.
func Opaque(c bitmap.Colors) (paper, ink color.NRGBA) {
	c = c.OrDefault()
	for _, flat := range [2]bitmap.Colors{
		{Paper: over(c.Paper, c.Paper.A), Ink: over(c.Ink, c.Ink.A)},
		{Paper: over(c.Paper, 0xffff), Ink: over(c.Ink, 0xffff)},
	} {
		if flat.Paper != flat.Ink || c.Paper == c.Ink {
			return Narrow(flat)
		}
	}
	return Narrow(bitmap.Colors{})
}

// PerMetre returns a resolution in whole pixels a metre, as PNG and BMP state it.
// It reports false if there is none, or none that they can hold.
func PerMetre(r bitmap.Resolution) (x, y uint32, ok bool) {
	fx, fy, _ := r.PerInch()
	fx, fy = math.Round(fx/0.0254), math.Round(fy/0.0254)
	if min(fx, fy) < 1 || max(fx, fy) > math.MaxInt32 {
		return 0, 0, false
	}
	return uint32(fx), uint32(fy), true
}

// Resolution returns a resolution of whole numbers.
func Resolution(x, y uint32, unit bitmap.Unit) bitmap.Resolution {
	r := bitmap.DPI(x, y)
	r.Unit = unit
	return r
}

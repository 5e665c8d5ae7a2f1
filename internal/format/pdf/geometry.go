package pdf

import (
	"math"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// matrix takes (x, y) to (ax + cy + e, bx + dy + f) (8.3.4).
type matrix struct{ a, b, c, d, e, f float64 }

func matrixOf(v []float64) matrix { return matrix{v[0], v[1], v[2], v[3], v[4], v[5]} }

// dot rounds each product, so that processors that could fuse them agree with the rest.
func dot(a, b, x, y float64) float64 { return float64(a*x) + float64(b*y) }

// then returns m followed by n.
func (m matrix) then(n matrix) matrix {
	return matrix{
		dot(m.a, m.b, n.a, n.c), dot(m.a, m.b, n.b, n.d),
		dot(m.c, m.d, n.a, n.c), dot(m.c, m.d, n.b, n.d),
		dot(m.e, m.f, n.a, n.c) + n.e, dot(m.e, m.f, n.b, n.d) + n.f,
	}
}

// mostSlant is the tangent of the angle up to which an image still counts as
// square to the page. Scanning programs straighten a page by so turning it.
const mostSlant = 0.1

// orientation returns how an image placed by m is seen on a page that is turned
// clockwise by that many quarters.
func (m matrix) orientation(quarters int) (o bitmap.Orientation, ok bool) {
	// On the screen, y grows downwards. An image's first row is at its top.
	alongX, alongY, downX, downY := m.a, -m.b, -m.c, m.d
	for range quarters {
		alongX, alongY, downX, downY = -alongY, alongX, -downY, downX
	}
	leans := func(main, other float64) bool { return math.Abs(other) < math.Abs(main)*mostSlant }
	pick := func(first, second float64, choices ...bitmap.Orientation) bitmap.Orientation {
		if first < 0 {
			choices = choices[1:]
		}
		if second < 0 {
			choices = choices[2:]
		}
		return choices[0]
	}
	switch {
	case leans(alongX, alongY) && leans(downY, downX):
		return pick(alongX, downY, 0, bitmap.TopRight, bitmap.BottomLeft, bitmap.BottomRight), true
	case leans(alongY, alongX) && leans(downX, downY):
		return pick(downX, alongY, bitmap.LeftTop, bitmap.RightTop, bitmap.LeftBottom, bitmap.RightBottom), true
	}
	return 0, false
}

// resolution returns that of an image placed by m, with units of that many points.
func (m matrix) resolution(width, height int, unit float64) bitmap.Resolution {
	x, okX := perInch(width, math.Sqrt(dot(m.a, m.b, m.a, m.b))*unit)
	y, okY := perInch(height, math.Sqrt(dot(m.c, m.d, m.c, m.d))*unit)
	if !okX || !okY {
		return bitmap.Resolution{}
	}
	return bitmap.Resolution{X: x, Y: y, Unit: bitmap.Inch}
}

// perInch gives a whole number where the size is that number's, rounded as writers
// round it, and otherwise hundredths.
func perInch(pixels int, points float64) (bitmap.Ratio, bool) {
	const pointsAnInch, rounding, den = 72, 0.05, 100
	atOne := float64(pixels) * pointsAnInch
	dpi := atOne / points
	if !(dpi >= 1.0/den && dpi < math.MaxUint32/den) {
		return bitmap.Ratio{}, false
	}
	if whole := math.Round(dpi); math.Abs(atOne/whole-float64(points)) <= rounding {
		return bitmap.Ratio{Num: uint32(whole), Den: 1}, true
	}
	return bitmap.Ratio{Num: uint32(math.Round(dpi * den)), Den: den}, true
}

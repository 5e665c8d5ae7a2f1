package binarize

import (
	"math"

	"github.com/bilevel-codec/bilevel/bitmap"
)

const (
	// sauvolaRadius is the reach of the window at 300 dpi. A wider one hollows out
	// fewer thick strokes, and follows stains less closely.
	sauvolaRadius = 25
	// sauvolaK, in hundredths, is how far below the mean the threshold lies on
	// even paper. More drops faint ink along with the noise.
	sauvolaK = 20
	// sauvolaRange is the greatest standard deviation of 8-bit samples.
	sauvolaRange = 128
)

// sauvolaPage thresholds each pixel at mean * (1 - k * (1 - deviation/range)) over
// the window around it, after Sauvola and Pietikäinen (2000).
func sauvolaPage(gray plane, resolution bitmap.Resolution) *bitmap.Bitmap {
	radius := sauvolaRadius
	if dpi, _, ok := resolution.PerInch(); ok && dpi >= 150 { // less is mostly a camera's or a program's default
		radius = int(min(dpi, 1200)) * sauvolaRadius / 300
	}
	b := bitmap.New(gray.width, gray.height)
	// Sums over the window's rows for each column, and then from the left edge.
	type sums struct{ values, squares int64 }
	columns, running := make([]sums, gray.width), make([]sums, gray.width+1)
	var rows int64
	addRow := func(y int, sign int64) {
		if y < 0 || y >= gray.height {
			return
		}
		rows += sign
		for x, v := range gray.row(y) {
			columns[x].values += sign * int64(v)
			columns[x].squares += sign * int64(v) * int64(v)
		}
	}
	for y := range radius {
		addRow(y, 1)
	}
	for y := range gray.height {
		addRow(y+radius, 1)
		addRow(y-radius-1, -1)
		for x, c := range columns {
			running[x+1] = sums{running[x].values + c.values, running[x].squares + c.squares}
		}
		for x, v := range gray.row(y) {
			left, right := max(x-radius, 0), min(x+radius+1, gray.width)
			n := rows * int64(right-left)
			sum, squares := running[right].values-running[left].values, running[right].squares-running[left].squares
			spread := int64(math.Sqrt(float64(n*squares - sum*sum))) // n deviations
			if int64(v)*n*n*100*sauvolaRange <= sum*((100-sauvolaK)*sauvolaRange*n+sauvolaK*spread) {
				b.SetInk(x, y, true)
			}
		}
	}
	return b
}

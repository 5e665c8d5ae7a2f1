package main

import (
	"math"

	"golang.org/x/image/font/gofont/goitalic"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// halftone is a plate from a book at 300 dpi: a landscape, printed through a screen
// of 50 lines an inch at 45 degrees.
func halftone() *bitmap.Bitmap {
	const margin, width, height, period = 75, 1200, 800, 6
	s := newSheet(width+2*margin, height+3*margin, 300)
	const frequency = 2 * math.Pi / period / math.Sqrt2
	for y := range height {
		for x := range width {
			screen := 0.5 + (math.Cos(frequency*float64(x+y))+math.Cos(frequency*float64(x-y)))/4
			s.darken(margin+x, margin+y, 0.5+4*(landscape(float64(x)/width, float64(y)/height)-screen))
		}
	}
	s.box(3, margin, margin, margin+width, margin+height)
	s.centre(s.face(goitalic.TTF, 10), point{margin + width/2, height + 2*margin + 10}, "Plate 4.  The reservoir from the east bank, at sunset.")
	return s.scan(8, 0.4)
}

// landscape is how dark the picture is at a place, all three from 0 to 1.
func landscape(x, y float64) float64 {
	const shore = 0.66
	if y > shore { // the water mirrors the rest, through ripples
		ripple := waves(260*math.Sqrt(y-shore)+2*waves(9*x)) * (y - shore)
		return 0.08 + 0.85*landscape(x+0.05*ripple, min(shore, shore-1.5*(y-shore)+0.08*ripple))
	}
	for i, darkness := range []float64{0.74, 0.58, 0.44} { // ridges, the nearest first
		n := float64(i)
		if ridge := 0.6 - 0.1*n + (0.025+0.015*n)*waves(5*x+11*n+2); y > ridge {
			return darkness - 0.6*(y-ridge) + 0.025*waves(60*x+45*y)
		}
	}
	sun := math.Hypot(1.5*(x-0.68), y-0.24)
	if sun < 0.06 {
		return 0
	}
	return 0.15 + 0.2*min(sun, 0.9) + 0.04*waves(22*y+1.5*waves(3*x))
}

// waves is a rough curve that stays within 2 of zero.
func waves(t float64) float64 {
	return math.Sin(t) + math.Sin(2.3*t+1)/2 + math.Sin(5.1*t+2)/4 + math.Sin(11.7*t)/9
}

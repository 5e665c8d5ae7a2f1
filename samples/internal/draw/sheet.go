package main

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"math/rand/v2"

	"github.com/disintegration/imaging"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// sheet is paper before it is scanned. Places on it are in pixels.
type sheet struct {
	*image.Gray
	dpi    uint32
	random *rand.Rand
}

type point struct{ x, y float64 }

func newSheet(width, height int, dpi uint32) *sheet {
	s := &sheet{image.NewGray(image.Rect(0, 0, width, height)), dpi, rand.New(rand.NewPCG(uint64(width), uint64(height)))}
	draw.Draw(s, s.Rect, image.White, image.Point{}, draw.Src)
	return s
}

// face returns one of the Go fonts at a size in points.
func (s *sheet) face(ttf []byte, size float64) font.Face {
	f, err := opentype.Parse(ttf)
	if err != nil {
		panic(err)
	}
	face, err := opentype.NewFace(f, &opentype.FaceOptions{Size: size, DPI: float64(s.dpi)})
	if err != nil {
		panic(err)
	}
	return face
}

// write sets text on a baseline that begins at p.
func (s *sheet) write(face font.Face, p point, gray uint8, text string) {
	at := fixed.Point26_6{X: fixed.Int26_6(p.x * 64), Y: fixed.Int26_6(p.y * 64)}
	(&font.Drawer{Dst: s.Gray, Src: image.NewUniform(color.Gray{Y: gray}), Face: face, Dot: at}).DrawString(text)
}

// centre sets black text on a baseline whose middle is p.
func (s *sheet) centre(face font.Face, p point, text string) {
	s.write(face, point{p.x - float64(font.MeasureString(face, text))/128, p.y}, 0, text)
}

// darken covers that share of a pixel with ink.
func (s *sheet) darken(x, y int, share float64) {
	s.SetGray(x, y, color.Gray{Y: min(s.GrayAt(x, y).Y, uint8(255*(1-min(max(share, 0), 1))))})
}

// dot touches the paper with a round pen.
func (s *sheet) dot(p point, width float64) {
	for y := int(p.y - width); y <= int(p.y+width)+1; y++ {
		for x := int(p.x - width); x <= int(p.x+width)+1; x++ {
			s.darken(x, y, width/2+0.5-math.Hypot(float64(x)-p.x, float64(y)-p.y))
		}
	}
}

// line draws straight from each point to the next.
func (s *sheet) line(width float64, points ...point) {
	for i, to := range points[1:] {
		from := points[i]
		steps := math.Ceil(2*math.Hypot(to.x-from.x, to.y-from.y)) + 1
		for step := 0.0; step <= steps; step++ {
			s.dot(point{from.x + (to.x-from.x)*step/steps, from.y + (to.y-from.y)*step/steps}, width)
		}
	}
}

func (s *sheet) box(width, left, top, right, bottom float64) {
	s.line(width, point{left, top}, point{right, top}, point{right, bottom}, point{left, bottom}, point{left, top})
}

// around returns the point at a distance and angle from p.
func (p point) around(distance, angle float64) point {
	return point{p.x + distance*math.Cos(angle), p.y + distance*math.Sin(angle)}
}

func (s *sheet) circle(width float64, centre point, radius float64) {
	for angle := 0.0; angle < 2*math.Pi; angle += 0.5 / radius {
		s.dot(centre.around(radius, angle), width)
	}
}

// scan does to the sheet what an office scanner does: it adds dust, feeds it in
// askew by some degrees, blurs it, adds noise and thresholds it.
func (s *sheet) scan(dust int, degrees float64) *bitmap.Bitmap {
	const blur, noise, threshold = 0.8, 11, 140
	size := s.Rect.Size()
	for range dust {
		s.dot(point{s.random.Float64() * float64(size.X), s.random.Float64() * float64(size.Y)}, 1.5+s.random.ExpFloat64())
	}
	seen := imaging.Blur(imaging.CropCenter(imaging.Rotate(s.Gray, degrees, color.White), size.X, size.Y), blur)
	b := bitmap.New(size.X, size.Y)
	b.Resolution = bitmap.DPI(s.dpi, s.dpi)
	for y := range size.Y {
		for x := range size.X {
			b.SetInk(x, y, float64(seen.NRGBAAt(x, y).R)+noise*s.random.NormFloat64() < threshold)
		}
	}
	return b
}

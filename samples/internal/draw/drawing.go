package main

import (
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// The pens of the drawing.
const thick, thin = 4.5, 2.0

// drawing is an engineer's drawing of a gear, on US Letter at 200 dpi.
func drawing() *bitmap.Bitmap {
	const teeth, pitch, tip, root, rim, hub, bore = 36, 450, 475, 419, 360, 140, 80
	s := newSheet(2200, 1700, 200)
	small, large := s.face(goregular.TTF, 11), s.face(goregular.TTF, 18)
	s.box(thick, 70, 70, 2130, 1630)

	// The view from the front.
	c := point{760, 720}
	var outline []point
	for tooth := range teeth {
		for _, p := range []point{{root, 0}, {root, 0.18}, {pitch, 0.25}, {tip, 0.37}, {tip, 0.63}, {pitch, 0.75}, {root, 0.82}, {root, 1}} {
			outline = append(outline, c.around(p.x, (float64(tooth)+p.y)*2*math.Pi/teeth))
		}
	}
	s.line(thick, outline...)
	for _, radius := range []float64{rim, hub, bore} {
		s.circle(thick, c, radius)
	}
	for hole := range 6 {
		s.circle(thick, c.around(250, float64(hole)*math.Pi/3), 60)
	}
	for dash := 0.0; dash < 2*math.Pi; dash += math.Pi / 48 {
		s.line(thin, c.around(250, dash), c.around(250, dash+0.045))
	}
	s.centreLine(point{230, c.y}, 0, 1650)
	s.centreLine(point{c.x, 190}, math.Pi/2, 1060)
	s.dimension(small, c.x-tip, c.x+tip, 800, 1320, "Ø 95")

	// The section: half widths between two radii, on both sides of the axis.
	const axis = 1650
	for _, side := range []float64{-1, 1} {
		for _, part := range [][3]float64{{130, bore, hub}, {35, hub, rim}, {90, rim, root}} {
			from, to := c.y+side*part[1], c.y+side*part[2]
			s.hatch(axis-part[0], min(from, to), axis+part[0], max(from, to))
		}
		var half []point
		for _, p := range []point{{130, 0}, {130, hub}, {35, hub}, {35, rim}, {90, rim}, {90, tip}, {0, tip}} {
			half = append(half, point{p.x, c.y + side*p.y})
		}
		for i, p := range half[1:] {
			s.line(thick, point{axis - half[i].x, half[i].y}, point{axis - p.x, p.y})
			s.line(thick, point{axis + half[i].x, half[i].y}, point{axis + p.x, p.y})
		}
		s.line(thick, point{axis - 130, c.y + side*bore}, point{axis + 130, c.y + side*bore})
		s.line(thick, point{axis - 90, c.y + side*root}, point{axis + 90, c.y + side*root})
	}
	s.dimension(small, axis-90, axis+90, c.y+tip+15, 1320, "18")
	s.centre(small, point{axis, 200}, "SECTION BETWEEN HOLES")

	for i, note := range []string{"1. 36 TEETH, MODULE 2.5, PRESSURE ANGLE 20°", "2. SIX HOLES Ø 12 ON A CIRCLE OF Ø 50", "3. BORE Ø 16 H7. BREAK ALL SHARP EDGES"} {
		s.write(small, point{130, 1470 + 50*float64(i)}, 0, note)
	}
	s.box(thick, 1290, 1430, 2130, 1630)
	s.centre(large, point{1710, 1510}, "SPUR GEAR, FEED ROLLER")
	for i, field := range []string{"CAST IRON", "SIZES IN MM", "SHEET 1 OF 1"} {
		left := 1290 + 280*float64(i)
		s.box(thin, left, 1550, left+280, 1630)
		s.centre(small, point{left + 140, 1602}, field)
	}
	return s.scan(40, -0.2)
}

// centreLine draws long and short dashes.
func (s *sheet) centreLine(from point, angle, length float64) {
	for at := 0.0; at < length; at += 100 {
		s.line(thin, from.around(at, angle), from.around(at+66, angle))
		s.line(thin, from.around(at+78, angle), from.around(at+88, angle))
	}
}

// dimension labels the distance from left to right, on a line at y below top.
func (s *sheet) dimension(face font.Face, left, right, top, y float64, label string) {
	s.line(thin, point{left, y}, point{right, y})
	for _, end := range [][2]float64{{left, 1}, {right, -1}} {
		x, inward := end[0], end[1]
		s.line(thin, point{x, top}, point{x, y + 20})
		for barb := -7.0; barb <= 7; barb++ {
			s.line(thin, point{x, y}, point{x + 34*inward, y + barb})
		}
	}
	s.centre(face, point{(left + right) / 2, y - 14}, label)
}

// hatch fills a box with lines at 45 degrees, which meet those of any other box.
func (s *sheet) hatch(left, top, right, bottom float64) {
	const spacing = 22
	for sum := math.Ceil((left+top)/spacing) * spacing; sum < right+bottom; sum += spacing {
		from, to := max(left, sum-bottom), min(right, sum-top)
		s.line(thin, point{from, sum - from}, point{to, sum - to})
	}
}

package glyph

import (
	"math"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// Spending says where the bits of one page go.
type Spending struct {
	Layout, Guided, Unguided, Raster float64 // bits for each part of the payload

	// Pixels has the bits spent on each pixel, row by row. The layout is left out.
	Pixels []float32
}

// Measure encodes a page of one band as it lies, on a fresh codec, and returns the
// ideal cost of its parts.
func (c *Codec) Measure(page *bitmap.Bitmap) Spending {
	m := &meter{stride: page.Width}
	m.part = &m.Layout
	m.Pixels = make([]float32, page.Width*page.Height)
	c.design.effort.asItLies = true
	c.prepare()
	c.watcher = m
	c.Encode(nil, page)
	c.watcher = nil
	return m.Spending
}

type meter struct {
	Spending
	stride int
	part   *float64
	pixels []float32 // that the next bits are about
}

func (m *meter) topic(t topic, x, y, width int) {
	m.pixels = m.Pixels[y*m.stride+x:][:width]
	switch t {
	case topicGuided:
		m.part = &m.Guided
	case topicUnguided:
		m.part = &m.Unguided
	case topicRaster:
		m.part = &m.Raster
	default:
		m.part = &m.Layout
	}
}

func (m *meter) coded(bit int, p uint16) {
	chance := (float64(p) + 0.5) / 65536
	if bit == 0 {
		chance = 1 - chance
	}
	bits := -math.Log2(chance)
	*m.part += bits
	for i := range m.pixels {
		m.pixels[i] += float32(bits) / float32(len(m.pixels))
	}
}

func (*meter) counted(*counter, int)      {}
func (*meter) asked(*predictor, int) bool { return false }

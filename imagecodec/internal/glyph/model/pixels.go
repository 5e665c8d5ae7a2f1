package model

import (
	"encoding/binary"
	"math/bits"
)

const (
	// StripWidth is the number of columns that are coded from one set of windows.
	StripWidth = 32
	// A window is 64 pixels of a row: a strip, and this many on each side.
	windowReach = 16
	// FirstBit is the bit of a window that has the strip's first pixel.
	FirstBit = 63 - windowReach
	// depth is the number of rows above that can be looked at.
	depth = 16
	// manyMembers is the number from which a class has the second table of gates.
	manyMembers = 4
)

// GuidedGates is a table of gates, by GuidedGate. One serves young classes, and one the others.
type GuidedGates [1 << 14]Counter

// PlainGates is a table of gates, by PlainGate.
type PlainGates [1 << 13]Counter

// pixelModel codes the pixels of glyphs and rasters, row by row.
//
// Each pixel is first looked up in a gate, a counter for a small neighbourhood. Where
// the gate is all but sure, which it is for most pixels, it codes the pixel alone.
// Otherwise a predictor does, with the gate as one of its many features. Where all is
// one colour, a whole run of pixels takes one decision.
type pixelModel struct {
	*coder
	design        *Design
	guided, plain predictor
	guidedGates   [2]*GuidedGates
	plainGates    [3]*PlainGates
	runs          *[runCounters]Counter
	tallies       tallies

	// About the current strip's row.
	x, y   int               // its place in the band
	above  *[depth]uint64    // its windows, the nearest first
	left   uint64            // the pixels before the current one, the nearest in the lowest bit
	tapped [StripWidth]uint8 // the pixels under the taps, for each column

	box        box
	guide      guide
	rows       rasterRows
	taps       []Tap
	doubling   doubling
	fit        fit
	noiseCheck noiseCheck
	vote       *vote // nil unless the design is detailed
	breaks     int   // how often the raster's runs were broken lately, in 65536ths

	skipped bool // whether an observer has kept the network from this pixel
	kernel  kernel
}

// startBand forgets the last band, and takes the size of the next.
func (m *pixelModel) startBand(w, h int) {
	m.noiseCheck = noiseCheck{ink: halfInk}
	m.doubling.reset(w, h)
}

// codeGlyph codes the pixels in a glyph's box. A decoder needs the glyph's shape blank.
func (m *pixelModel) codeGlyph(g *Glyph) {
	b := &m.box
	if b.start(g.W, g.H); !m.decoding {
		b.load(&g.Shape)
	}
	m.left = 0
	m.tallies.forget()
	if g.Class != nil {
		m.guide.draw(g)
		m.fit.reset(g)
		if m.vote != nil {
			m.vote.reset(g)
		}
		m.codeGuidedInKernel(g)
	}
	for b.y < b.h {
		truth, n := m.enterStrip(g)
		if g.Class != nil {
			m.codeGuided(truth, n)
		} else {
			m.codeUnguided(truth, n)
		}
		m.leaveStrip(n)
	}
	if m.decoding {
		b.store(&g.Shape)
	}
}

// sure reports whether a gate's probability lets it code a pixel alone.
func sure(p, gateLimit uint16) bool { return p+gateLimit < 2*gateLimit }

// gatesFor returns the gates for the glyphs of a class.
func (m *pixelModel) gatesFor(c *Class) *GuidedGates {
	return m.guidedGates[asBit(c.members >= manyMembers)]
}

// GuidedGate numbers a gate by these pixels, the cell at ?, and the sum of the
// cells at g. The windows have ? at FirstBit.
//
//	. . x . .
//	x x x x x
//	x x ? g .
//	. . g . .
func GuidedGate(first, second, left uint64, cells *Cells, at uint16) uint64 {
	around := (*[GuideStride + 1]uint8)(cells[at:])
	ahead := aheadOf(uint64(around[1]) + uint64(around[GuideStride]))
	return (left&3 | first>>(FirstBit-4)&0x7c | second>>(FirstBit-7)&0x80 | uint64(around[0])<<8 | ahead) & (1<<14 - 1)
}

// aheadOf sorts the sum of two cells into 0, up to 13, up to 27 and more, in a gate's highest bits.
func aheadOf(sum uint64) uint64 { return (sum + aheadBias) * aheadScale >> 8 << 12 }

// With these, aheadOf divides by 13 and a half, rounding up.
const aheadBias, aheadScale = 13, 19

// codeGuided codes the n pixels of a strip.
func (m *pixelModel) codeGuided(truth uint32, n int) {
	cells, gates, start := &m.guide.cells, m.gatesFor(m.guide.class), CellAt(m.box.x, m.box.y)
	for i := 0; i < n; {
		at := start + uint16(i)
		number := GuidedGate(m.above[0]<<(i&31), m.above[1]<<(i&31), m.left, cells, at)
		gate, bit := &gates[number], int(truth<<(i&31)>>31)
		alone := sure(gate.p(), m.guided.gateLimit)
		if alone && (number == 0 || number == uint64(len(gates)-1)) {
			i += m.codeGuidedRun(truth, i, n)
			continue
		}
		if m.about(TopicGuided, m.x+i, m.y, 1); alone || m.silent {
			bit = m.codeBy(bit, gate)
		} else {
			bit = m.predictGuided(at, i, gate, bit)
		}
		cells[at] = cells[at]&^1 | uint8(bit)
		m.left = m.left<<1 | uint64(bit)
		i++
	}
}

// calmLength counts the pixels from the current one on that have nothing but the colour
// on their left in the two rows above, up to two columns ahead and one.
func calmLength(first, second, left uint64) int {
	colour := -(left & 1)
	return max(bits.LeadingZeros64(((first^colour)<<2|(second^colour)<<1)<<(63-FirstBit)), 1)
}

// codeGuidedRun codes a run from pixel i of a strip of n, for as long as the cells at, after
// and below each pixel are empty or full as the first is. It returns the pixels settled.
func (m *pixelModel) codeGuidedRun(truth uint32, i, n int) int {
	d, at, colour := &m.guide, CellAt(m.box.x+i, m.box.y), m.left&1
	gate := &m.gatesFor(d.class)[-colour%uint64(len(GuidedGates{}))]
	length, most := 0, min(calmLength(m.above[0]<<(i&31), m.above[1]<<(i&31), m.left), n-i)
	for length < most {
		cells := (*[GuideStride + 8]uint8)(d.cells[at+uint16(length):])
		same := colour * (0x0101010101010101 * FullCell)
		other := (binary.LittleEndian.Uint64(cells[1:]) ^ same) | (binary.LittleEndian.Uint64(cells[GuideStride:]) ^ same)
		if length += bits.TrailingZeros64(other) >> 3; other != 0 {
			break
		}
	}
	length = max(min(length, most), 1)
	m.about(TopicGuided, m.x+i, m.y, length)
	done := m.codeGlyphRun(gate, truth<<(i&31), length, runsGuided+(d.class.maturity()*2+int(colour))*runSizes+runSize(length))
	last := &d.cells[at+uint16(done)-1]
	*last = *last&^1 | uint8(m.left&1)
	return done
}

// codeGlyphRun is codeRun for a run that a gate allowed. The gate learns from the middle
// pixel alone.
func (m *pixelModel) codeGlyphRun(gate *Counter, truth uint32, length, situation int) int {
	colour := m.left & 1
	done := m.codeRun(truth, length, situation)
	bit := int(colour)
	if done == (length+1)/2 {
		bit = int(m.left & 1)
	}
	if m.observer != nil {
		m.reportCount(gate, bit)
	}
	*gate = gate.after(bit, &m.rates)
	return done
}

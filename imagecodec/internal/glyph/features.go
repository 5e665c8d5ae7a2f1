package glyph

import (
	"math/bits"

	"github.com/bilevel-codec/bilevel/context"
)

// The features that every predictor has come first among its inputs. Those of its design
// follow: patches, tallies, and pairs of cells. The selectors come last.
const (
	commonInputs = 5
	plainInputs  = commonInputs + 2
	guidedInputs = commonInputs + 3
	selectors    = 3
)

// predictPlain codes pixel i of the strip from the pixels around it.
func (m *pixelModel) predictPlain(i int, gate uint16, bit int) int {
	p := &m.plain
	f := &p.net.Features
	var tapped uint64
	for _, t := range m.taps[:m.design.taps] {
		tapped = tapped<<1 | m.above[t.up&(depth-1)]>>(uint(firstBit-i-t.dx)&63)&1
	}
	next := m.describe(p, i, gate, tapped, plainInputs)
	f[commonInputs] = uint8(tapped)
	f[commonInputs+1] = uint8(m.left >> 10)
	f[next] = f[0]
	f[next+1] = f[1]>>2<<2 | uint8(asBit(m.box.w != 0))<<1 | uint8(asBit(m.taps[0] != restingTaps[0]))
	f[next+2] = f[4]

	bit, miss := m.predict(p, bit)
	p.judge(miss, int32(bit)<<16-int32(gate))
	m.echoes.update(m.x, m.y, f[0], bit)
	return bit
}

// predictGuided codes pixel i of the strip, which lies on that cell of the guide.
func (m *pixelModel) predictGuided(d *guide, at uint16, i int, gate uint16, bit int) int {
	p, fit := &m.guided, &m.fit
	f := &p.net.Features
	cell, east, south := d.cells[at], d.cells[at+1], d.cells[at+guideStride]
	west, north := d.cells[at-1], d.cells[at-guideStride]
	cross := uint64(cell) | uint64(east)<<4 | uint64(south)<<8 | uint64(west)<<12 | uint64(north)<<16
	next := m.describe(p, i, gate, cross, guidedInputs)
	for _, pair := range p.pairs {
		f[next] = d.cells[at+pair[0]]<<4 | d.cells[at+pair[1]]
		next++
	}
	facing := slope(int(east)-int(west))*3 + slope(int(south)-int(north))
	column := (*[3]int32)(fit.columns[uint8(at)-1:])
	f[commonInputs] = cell<<4 | level(fit.facings[facing])
	f[commonInputs+1] = level(fit.facings[8-facing])<<4 | level(fit.weight*2)
	f[commonInputs+2] = level((column[0]+2*column[1]+column[2])>>2)<<4 | level(fit.row)
	misfit := uint8(min(fit.misfit>>7, 7))
	f[next] = f[0]
	f[next+1] = cell<<4 | fit.maturity
	f[next+2] = f[1]>>3<<3 | misfit

	bit, _ = m.predict(p, bit)
	m.echoes.update(m.x, m.y, f[0], bit)

	miss := (int32(bit)*fullCell - int32(cell)) << 8
	fit.facings[facing] += (miss - fit.facings[facing]) >> 3
	fit.weight += (miss - fit.weight) >> 6
	fit.row += (miss - fit.row) >> 2
	column[1] += (miss - column[1]) >> 2
	fit.misfit += (miss*miss>>12 - fit.misfit) >> 5
	return bit
}

// describe sets the common inputs, and from input next on the patches and tallies. It
// returns the input after those. The first input is these pixels:
//
//	. . x . .
//	x x x x x
//	x x ? . .
func (m *pixelModel) describe(p *predictor, i int, gate uint16, extra uint64, next int) int {
	f, above := &p.net.Features, m.above
	shift := uint(firstBit-6-i) & 63
	first, second := above[0]>>shift, above[1]>>shift
	f[0] = uint8(m.left&3 | first>>2&0x7c | second<<1&0x80)
	f[1] = uint8(clamp(int(context.Stretch(gate))>>4, 127) + 128)
	f[2] = uint8(m.left >> 2)
	f[3] = m.box.sides(m.x, m.y)
	f[4] = m.echoes.level(m.x, m.y)
	for _, patch := range p.patches {
		s := uint(firstBit-3-i-int(patch.dx)) & 63
		f[next] = uint8(above[patch.up&(depth-1)]>>s&15 | above[(patch.up+1)&(depth-1)]>>s<<4)
		next++
	}
	pixels := m.left&0xff | first&0x1fff<<8 | second&0x1fff<<21 | above[2]>>shift&0x7fc<<32 | above[3]>>shift&0x3f8<<40 | above[4]>>shift&0x3f8<<47 | above[5]>>shift&0x3f8<<54
	extra |= uint64(uint16(m.x))<<32 | uint64(uint16(m.y))<<48
	for k, t := range p.tallies {
		h := (pixels&t.pixels+t.salt)*0x9e3779b97f4a7c15 + extra&t.extra
		h = (h ^ h>>29) * 0xbf58476d1ce4e5b9
		slot := &m.tallies[h>>(m.design.tallyShift&63)]
		p.slots[k], f[next] = slot, slot.level()
		next++
	}
	return next
}

// sides tells how near a pixel is to each side of the box, and whether the side that it
// lies on still needs ink. It is 0 in a raster.
func (b *box) sides(x, y int) uint8 {
	if b.w == 0 {
		return 0
	}
	x, y = x-b.x, y-b.y
	across := 3 + min(b.w-1-x, 5) // 3 to 8
	switch {
	case x == b.w-1 && b.inked&2 == 0:
		across = 9
	case x == 0:
		across = b.inked & 1
	case x == 1 && b.w > 3:
		across = 2
	}
	down := 3 + min(b.h-1-y, 6)
	if y < 3 && b.h > 6 {
		down = y
	} else if down == 9 {
		down += y * 4 / b.h
	}
	return uint8(1 + across*13 + down)
}

// echoes finds rows that repeat the one above and columns that repeat the one before, as
// in a page that was enlarged. For each it counts the pixels on an outline since the
// last one that differed.
type echoes struct{ rows, columns []uint8 }

// echoPad is the number of rows before the first that may be looked at.
const echoPad = 2

func (e *echoes) reset(w, h int) {
	e.rows = append(e.rows[:0], make([]uint8, h+echoPad)...)
	e.columns = append(e.columns[:0], make([]uint8, w+echoPad)...)
}

func (e *echoes) level(x, y int) uint8 {
	row, column := (*[3]uint8)(e.rows[y:]), (*[3]uint8)(e.columns[x:])
	grade := func(streak uint8) uint8 { return uint8(bits.Len8(streak>>3)+1) >> 1 }
	return grade(row[2])<<6 | grade(column[2])<<4 | min(row[1]>>5, 1)<<3 | min(row[0]>>5, 1)<<2 | min(column[1]>>5, 1)<<1 | min(column[0]>>5, 1)
}

// update takes a pixel and the first input of its predictor.
func (e *echoes) update(x, y int, near uint8, bit int) {
	west, north, northWest := near&1, near>>4&1, near>>5&1
	streak := func(s *uint8, differs, telling uint8) { *s = (min(*s, 254) + telling) & (differs - 1) }
	streak(&e.rows[y+echoPad], north^uint8(bit), north^northWest)
	streak(&e.columns[x+echoPad], west^uint8(bit), west^northWest)
}

// fit is how a glyph has differed from its guide so far. Each field is a running mean of
// pixel less cell, in 256ths of a grey level, over some of the pixels predicted.
type fit struct {
	facings [9]int32               // on outlines that face each way
	columns [guideStride + 2]int32 // in each column
	row     int32                  // the last few
	weight  int32                  // all, and those of earlier glyphs
	misfit  int32                  // of the square, over 4096

	maturity uint8
}

func (f *fit) reset(d *guide, width int) {
	clear(f.columns[:width+2*guideReach])
	f.facings, f.row, f.misfit = [9]int32{}, 0, f.misfit/2+200
	f.maturity = uint8(d.class.maturity())
}

// slope sorts a difference of cells into falling, level and rising.
func slope(difference int) int { return asBit(difference > -5) + asBit(difference > 4) }

// level turns a mean of fit into 4 bits.
func level(mean int32) uint8 { return uint8(max(-8, min(mean>>8, 7)) + 8) }

package glyph

import (
	"math/bits"
	"slices"

	"github.com/bilevel-codec/bilevel/imagecodec/internal/blob"
)

const (
	// stripWidth is the number of columns that are coded from one set of windows.
	stripWidth = 32
	// A window is 64 pixels of a row: a strip and 16 on each side. This bit of it is the
	// strip's first pixel.
	firstBit = 47
	// depth is the number of rows above that are remembered.
	depth = 16
)

// strip remembers the windows above one strip of columns. Each is stored twice, so
// that the latest depth of them always lie in order.
type strip struct {
	windows [2 * depth]uint64
	blank   int // how many of the latest are all paper, up to 2*depth
}

// The sizes of the tables of trained counters.
const (
	guidedGates = 1 << 15
	plainGates  = 3 << 13
	runCounters = 1 << 12
)

// pixelModel codes the pixels of glyphs and rasters, row by row.
//
// Each pixel is first looked up in a gate, a counter for a small neighbourhood. Where
// the gate is all but sure, which it is for most pixels, it codes the pixel alone.
// Otherwise a predictor does, with the gate as one of its many features.
type pixelModel struct {
	*coder
	design        *design
	guided, plain predictor
	guidedGates   *[guidedGates]counter
	plainGates    *[plainGates]counter
	runs          *[runCounters]counter
	tallies       []tally

	strips []strip
	row    []uint64 // the row being coded
	top    int      // where the latest window lies in each strip

	// What is known at the pixel being coded.
	above  *[depth]uint64 // the windows of its strip, the nearest first
	left   uint64         // the pixels to its left, the nearest in the lowest bit
	x, y   int            // its place in the band
	box    box
	taps   [maxTaps]tap
	echoes echoes
	fit    fit
	breaks int // how often runs were broken lately
}

// box is what the tight box of a glyph says about its pixels.
type box struct {
	x, y, w, h int // w is 0 in a raster
	inked      int // whether the left side has had ink, and twice whether the right has
}

func (m *pixelModel) startBand(w, h int) { m.echoes.reset(w, h) }

// startArea forgets the rows above.
func (m *pixelModel) startArea(s *blob.Shape) {
	n := (s.W + stripWidth - 1) / stripWidth
	if n > cap(m.strips) {
		m.strips, m.row = make([]strip, n), make([]uint64, s.Stride()+1)
	}
	m.strips, m.row = m.strips[:n], m.row[:s.Stride()]
	clear(m.row)
	for i := range m.strips {
		m.strips[i] = strip{blank: 2 * depth}
	}
}

// endRow makes m.row the row above. A decoder also flips it into the area.
func (m *pixelModel) endRow(area []uint64) {
	m.top = (m.top - 1) & (depth - 1)
	for i := range m.strips {
		s, window := &m.strips[i], blob.Window(m.row, i*stripWidth-(63-firstBit))
		switch {
		case window != 0:
			s.blank = 0
		case s.blank == 2*depth:
			continue
		default:
			s.blank++
		}
		s.windows[m.top], s.windows[m.top+depth] = window, window
	}
	if m.decoding {
		for i, w := range m.row {
			area[i] ^= w
		}
	}
}

// enter moves to strip i, and returns its pixels in the area's row, from the highest bit.
func (m *pixelModel) enter(i int, area []uint64) uint32 {
	m.above = (*[depth]uint64)(m.strips[i].windows[m.top&(depth-1):])
	return uint32(area[i>>1] << (i & 1 * stripWidth) >> stripWidth)
}

// leave puts the last n pixels coded into strip i of m.row.
func (m *pixelModel) leave(i, n int) {
	if pixels := m.left << (64 - n); i&1 == 0 {
		m.row[i>>1] = pixels
	} else {
		m.row[i>>1] |= pixels >> stripWidth
	}
}

// codeGlyph codes the pixels in a glyph's box, with a guide or with none.
func (m *pixelModel) codeGlyph(b *blob.Blob, d *guide) {
	m.startArea(&b.Shape)
	m.box = box{x: b.X, y: b.Y, w: b.W, h: b.H}
	m.taps = restingTaps
	if d != nil {
		m.fit.reset(d, b.W)
	}
	for y := range b.H {
		area := b.Row(y)
		m.y, m.left = b.Y+y, 0
		for i := range m.strips {
			truth, n := m.enter(i, area), min(stripWidth, b.W-i*stripWidth)
			if d != nil {
				m.codeGuided(d, truth, i*stripWidth, y, n)
			} else {
				m.codeUnguided(truth, i*stripWidth, y, n)
			}
			m.leave(i, n)
		}
		m.box.inked |= int(m.row[0]>>63) | int(m.left&1)<<1
		m.endRow(area)
	}
}

// sure reports whether a gate may code a pixel alone.
func sure(gate counter, doubt uint16) bool { return gate.p()+doubt < 2*doubt }

// codeGuided codes n pixels of a strip, the first of which is (x, y) in the glyph.
// The gate knows these pixels, the cell at ?, whether those at g are empty or full, and
// whether the class has many members.
//
//	. . x . .
//	x x x x x
//	x x ? g .
//	. . g . .
func (m *pixelModel) codeGuided(d *guide, truth uint32, x, y, n int) {
	gates := (*[guidedGates / 2]counter)(m.guidedGates[asBit(d.class.members >= 4)*guidedGates/2:])
	first, second, left := m.above[0], m.above[1], m.left
	at, doubt := cellAt(x, y), m.design.guided.doubt
	for i := range n {
		cell := d.cells[at]
		ahead := (uint64(d.cells[at+1]) + uint64(d.cells[at+guideStride]) + 13) / 14
		gate := &gates[(left&3|first>>(firstBit-4)&0x7c|second>>(firstBit-7)&0x80|uint64(cell)<<8|ahead<<12)%(guidedGates/2)]
		bit := int(truth >> 31)
		m.about(topicGuided, m.box.x+x+i, m.y, 1)
		if sure(*gate, doubt) {
			bit = m.code(bit, gate.p())
		} else {
			m.left, m.x = left, m.box.x+x+i
			bit = m.predictGuided(d, at, i, gate.p(), bit)
		}
		m.count(gate, bit)
		d.cells[at] = cell&^1 | uint8(bit)
		first, second, left, truth, at = first<<1, second<<1, left<<1|uint64(bit), truth<<1, at+1
	}
	m.left = left
}

// Which third of the plain gates a pixel uses.
const inRaster, inBox, onBoxSide = 0, 1, 2

// codeUnguided is codeGuided for a glyph without a class.
func (m *pixelModel) codeUnguided(truth uint32, x, y, n int) {
	for i := range n {
		place := inBox
		if y == 0 || y == m.box.h-1 || x+i == 0 || x+i == m.box.w-1 {
			place = onBoxSide
		}
		m.x = m.box.x + x + i
		m.about(topicUnguided, m.x, m.y, 1)
		m.codePlain(place, i, int(truth<<i>>31))
	}
}

// codePlain codes pixel i of the strip without a guide. The gate knows these pixels:
//
//	. x x x x .
//	x x x x x x
//	x x x ? . .
func (m *pixelModel) codePlain(place, i, bit int) {
	shift := uint(firstBit-2-i) & 63
	gate := &m.plainGates[place<<13|int(m.left&7|m.above[0]>>shift&0x3f<<3|m.above[1]>>shift&0x1e<<8)]
	if sure(*gate, m.design.plain.doubt) || m.plain.resting() {
		bit = m.code(bit, gate.p())
	} else {
		bit = m.predictPlain(i, gate.p(), bit)
	}
	m.count(gate, bit)
	m.left = m.left<<1 | uint64(bit)
}

// Where each use of the run counters starts.
const (
	runsUnbroken = 0
	runsBreak    = 3072
	runsSameRow  = runsBreak + 256
)

// codeRaster codes the taps, and then every pixel of the band. A row that equals the
// one above takes one decision.
func (m *pixelModel) codeRaster(band *blob.Shape, taps [maxTaps]tap) {
	m.about(topicRaster, 0, 0, 0)
	m.startArea(band)
	m.box = box{}
	m.codeTaps(taps)
	history := 0xff
	for y := 0; y < band.H && !m.exhausted(); y++ {
		area := band.Row(y)
		m.about(topicRaster, 0, y, band.W)
		same := m.codeWith(asBit(!m.decoding && slices.Equal(area, m.row)), &m.runs[runsSameRow+history&63<<1+asBit(isBlank(m.row))])
		history = history<<1&0xff | same
		m.y, m.left = y, 0
		for i := 0; same == 0 && i < len(m.strips); i++ {
			n := min(stripWidth, band.W-i*stripWidth)
			m.codeRasterStrip(m.enter(i, area), i*stripWidth, n, m.strips[i].blank)
			m.leave(i, n)
		}
		m.endRow(area)
	}
}

func isBlank(row []uint64) bool {
	for _, w := range row {
		if w != 0 {
			return false
		}
	}
	return true
}

// codeRasterStrip codes n pixels from column x. Where all the pixels within the design's
// calm distance have one colour, it codes a run of that colour instead of each pixel.
func (m *pixelModel) codeRasterStrip(truth uint32, x, n, blank int) {
	calm := m.design.calm
	near := uint64(1)<<calm - 1
	// For each colour, the columns that have the other one nearby above.
	busy := [2]uint32{0, 1<<32 - 1}
	if blank < calm {
		var ink, paper uint64
		for _, w := range m.above[:calm] {
			ink, paper = ink|w, paper|^w
		}
		for range calm {
			ink, paper = ink|ink<<1|ink>>1, paper|paper<<1|paper>>1
		}
		busy = [2]uint32{uint32(ink >> (firstBit - 31)), uint32(paper >> (firstBit - 31))}
	}
	for i := 0; i < n; {
		colour := m.left & 1
		if (m.left^-colour)&near == 0 {
			if length := min(bits.LeadingZeros32(busy[colour]<<i), n-i); length >= shortestRun {
				m.about(topicRaster, x+i, m.y, length)
				i += m.codeRun(truth<<i, i, length, blank)
				continue
			}
		}
		m.x = x + i
		m.about(topicRaster, m.x, m.y, 1)
		m.codePlain(inRaster, i, int(truth<<i>>31))
		i++
	}
}

// shortestRun is the fewest pixels that are worth coding as a run.
const shortestRun = 3

// codeRun codes whether length pixels from the strip's pixel i all have the colour of
// the one before, and if not, which is the first that differs. It returns how many
// pixels that settles.
func (m *pixelModel) codeRun(truth uint32, i, length, blank int) int {
	colour := m.left & 1
	same := bits.LeadingZeros32(truth ^ uint32(-colour))
	size := bits.Len(uint(length)) - 2

	// How far away the other colour is: above, and to the left.
	up := 3 + asBit(blank >= depth) + asBit(blank >= 2*depth)
	if blank < depth {
		span := ^uint64(0) << (64 - length) >> (63 - firstBit + i)
		rows := m.design.calm
		for rows < 12 && (m.above[rows]^-colour)&span == 0 {
			rows++
		}
		up = min(bits.Len(uint(rows-m.design.calm)), 3)
		if rows < 12 {
			up = min(up, 2)
		}
	}
	back := bits.Len(uint(bits.TrailingZeros64(m.left^-colour))>>2) * 2 / 3
	lately := bits.Len(uint(m.breaks>>6)) / 2
	situation := (((int(colour)*5+size)*6+up)*4+back)*6 + lately
	unbroken := m.codeWith(asBit(same >= length), &m.runs[runsUnbroken+situation])
	m.breaks += ((1-unbroken)*0xffff - m.breaks) >> 6
	if unbroken != 0 {
		m.left = m.left<<length | -colour>>(64-length)
		return length
	}

	from, to := 0, length
	for node := 1; to-from > 1; {
		middle := (from + to) / 2
		later := m.codeWith(asBit(same >= middle), &m.runs[runsBreak+size*32+node])
		if node = 2*node + later; later != 0 {
			from = middle
		} else {
			to = middle
		}
	}
	m.left = (m.left<<from|-colour>>(64-from))<<1 | (colour ^ 1)
	return from + 1
}

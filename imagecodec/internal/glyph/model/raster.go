package model

import (
	"math/bits"
	"slices"

	"github.com/bilevel-codec/bilevel/internal/blob"
)

// runSizes is the number of values of runSize.
const runSizes = 8

// runSize sorts the lengths from 1 to StripWidth.
func runSize(length int) int {
	return int("\x00\x00\x01\x02\x02\x03\x03\x03\x04\x04\x04\x04\x05\x05\x05\x05\x05\x05\x06\x06\x06\x06\x06\x06\x06\x06\x06\x06\x06\x06\x06\x06\x07"[length])
}

// Where each use of the run counters starts.
const (
	runsRaster   = 0
	runsGuided   = runsRaster + 2*6*4*6*runSizes
	runsUnguided = runsGuided + 8*2*runSizes
	runsBreak    = runsUnguided + 2*runSizes
	runsSameRow  = runsBreak + 2*runSizes*StripWidth
	runCounters  = runsSameRow + 2*(rowHistory+1)
)

// rowHistory has a bit for each of the last rows that a row's flag is predicted from.
const rowHistory = 63

// breakFade is the log of the runs over which the share of broken ones fades.
const breakFade = 6

// shortestRun is the fewest pixels of a raster that are coded as a run.
const shortestRun = 3

// noSides is what a raster has for a box.
var noSides [StripWidth]uint8

// codeRaster codes the taps, and then every pixel of the band; a decoder flips them into
// it. A row that equals the one above takes one decision.
func (m *pixelModel) codeRaster(band *blob.Shape, taps []Tap) {
	m.about(TopicRaster, 0, 0, band.W)
	rows := &m.rows
	rows.start(band)
	m.tallies.forget()
	m.codeTaps(taps)
	history := rowHistory // whether each of the last rows equalled the one above
	for y := 0; y < band.H && !m.exhausted(); y++ {
		row := band.Row(y)
		m.about(TopicRaster, 0, y, band.W)
		same := m.codeBy(asBit(!m.decoding && slices.Equal(row, rows.row)), &m.runs[runsSameRow+history<<1+asBit(rows.blank > 0)])
		history = history<<1&rowHistory | same
		if m.y, m.left = y, 0; same == 0 {
			m.codeRasterRow(row, band.W)
		}
		if rows.endRow(same != 0); m.decoding && rows.blank == 0 {
			rows.flipInto(row)
		}
	}
	m.taps, m.tapped = nil, [StripWidth]uint8{}
}

func (m *pixelModel) codeRasterRow(row []uint64, width int) {
	for i := 0; i < len(m.rows.strips); i++ {
		done := 0
		if m.left == 0 {
			if i, done = m.codePaper(row, i, width/StripWidth); i == len(m.rows.strips) {
				return
			}
		}
		m.x, m.above = i*StripWidth, m.rows.above(i)
		n := min(StripWidth, width-m.x)
		m.codeRasterStrip(stripOf(row, i), done, n, m.rows.strips[i].blank)
		m.rows.put(i, m.left, n)
	}
}

// codePaper is a short way through codeRasterStrip for most of a page: whole strips, from
// the i'th, that have only paper above and on their left. It returns the first strip that is
// not all paper or not such a one, and how many of its pixels are coded.
func (m *pixelModel) codePaper(row []uint64, i, whole int) (next, done int) {
	for strips := m.rows.strips[:whole]; i < len(strips) && strips[i].blank >= farRows; i++ {
		m.about(TopicRaster, i*StripWidth, m.y, StripWidth)
		truth, situation := stripOf(row, i), runsRaster+situationOf(0, 3+int(uint(strips[i].blank)/depth), 3, m.breaks, StripWidth)
		if m.codeBy(asBit(truth == 0), &m.runs[situation]) == 0 {
			m.noteBreak(1)
			return i, m.codeBreak(bits.LeadingZeros32(truth), StripWidth, situation)
		}
		m.noteBreak(0)
		m.rows.put(i, 0, StripWidth)
	}
	return i, 0
}

// codeRasterStrip codes pixels i to n of a strip that has that many blank windows above it.
// Where all the pixels within the design's calm distances have one colour, it codes a run.
func (m *pixelModel) codeRasterStrip(truth uint32, i, n, blank int) {
	untapped := m.taps != nil
	calm, near := m.design.calmAbove, uint64(1)<<(m.design.calmLeft&63)-1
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
		busy = [2]uint32{uint32(ink >> (FirstBit - 31)), uint32(paper >> (FirstBit - 31))}
	}
	s := plainStrip{truth: truth, n: n, gates: m.plainGates[inRaster], across: &noSides, calmLeft: near}
	for colour, b := range busy {
		s.calm[colour] = ^(b | b<<1 | b<<2) // the start of shortestRun columns
	}
	for i < n {
		if colour := m.left & 1; (m.left^-colour)&near == 0 {
			if length := min(bits.LeadingZeros32(busy[colour]<<(i&31)), n-i); length >= shortestRun {
				m.about(TopicRaster, m.x+i, m.y, length)
				i += m.codeRasterRun(truth<<(i&31), length, m.runSituation(i, length, blank))
				continue
			}
		}
		m.about(TopicRaster, m.x+i, m.y, 1)
		if untapped {
			m.readTaps()
			untapped = false
		}
		i = m.codePlain(&s, i)
	}
}

// codeRasterRun is codeRun, and notes whether the run was broken.
func (m *pixelModel) codeRasterRun(truth uint32, length, situation int) int {
	before := m.left
	done := m.codeRun(truth, length, runsRaster+situation)
	m.noteBreak(int((m.left ^ before) & 1))
	return done
}

func (m *pixelModel) noteBreak(broken int) { m.breaks += (broken*0xffff - m.breaks) >> breakFade }

// farRows is how far up the other colour is looked for.
const farRows = 12

// runSituation numbers a run of the raster by its colour, how far away the other colour
// is above and to the left, how often runs were broken lately, and its length.
func (m *pixelModel) runSituation(i, length, blank int) int {
	colour := m.left & 1
	up := 3 + blank/depth
	if blank < farRows {
		span := ^uint64(0) << ((64 - length) & 63) >> ((63 - FirstBit + i) & 63)
		// Whether the other colour is in the first row past the calm ones, by the second, or by the last.
		w, calm := m.above, m.design.calmAbove
		first := w[calm&(depth-1)] ^ -colour
		second := first | (w[(calm+1)&(depth-1)] ^ -colour)
		up = asBit(first&span == 0) + asBit(second&span == 0) + asBit(m.farOthers(colour)&span == 0)
	}
	return situationOf(int(colour), up, min(bits.TrailingZeros64(m.left^-colour)>>4, 3), m.breaks, length)
}

// farOthers marks the columns of the strip's windows that have the other colour within farRows. The
// nearest two rows are calm under any run.
func (m *pixelModel) farOthers(colour uint64) uint64 {
	w := m.above
	if colour == 0 {
		return w[2] | w[3] | w[4] | w[5] | w[6] | w[7] | w[8] | w[9] | w[10] | w[11]
	}
	return ^(w[2] & w[3] & w[4] & w[5] & w[6] & w[7] & w[8] & w[9] & w[10] & w[11])
}

func situationOf(colour, up, back, breaks, length int) int {
	return (((colour*6+up)*4+back)*6+bits.Len(uint(breaks>>6))>>1)*runSizes + runSize(length)
}

// codeRun codes, by one of the run counters, whether the next length pixels all have the
// colour of the one before. If not, it codes which is the first that differs. It returns
// how many pixels that settles.
func (m *pixelModel) codeRun(truth uint32, length, situation int) int {
	colour := m.left & 1
	same := bits.LeadingZeros32(truth ^ uint32(-colour))
	if m.codeBy(asBit(same >= length), &m.runs[situation]) != 0 {
		m.left = (m.left+colour)<<(length&63) - colour
		return length
	}
	return m.codeBreak(same, length, situation)
}

// codeBreak codes by halving how many pixels of a broken run keep the colour, and returns
// one more than that.
func (m *pixelModel) codeBreak(same, length, situation int) int {
	colour := m.left & 1
	halves := m.runs[runsBreak+(asBit(situation >= runsGuided)*runSizes+runSize(length))*StripWidth:]
	from, to := 0, length
	for node := 1; to-from > 1; {
		middle := (from + to) / 2
		later := m.codeBy(asBit(same >= middle), &halves[node])
		if node = 2*node + later; later != 0 {
			from = middle
		} else {
			to = middle
		}
	}
	m.left = ((m.left+colour)<<(from&63)-colour)<<1 | (colour ^ 1)
	return from + 1
}

package model

// Where a pixel without a guide may lie, each with a table of plain gates.
const inRaster, inBox, onBoxSide = 0, 1, 2

// PlainGate numbers a gate by these pixels. The windows have ? at FirstBit.
//
//	. x x x x .
//	x x x x x x
//	x x x ? . .
func PlainGate(first, second, left uint64) uint64 {
	return left&7 | first>>(FirstBit-5)&0x1f8 | second>>(FirstBit-10)&0x1e00
}

// plainStrip is one row of a strip that has no guide. Its masks have a bit for each
// column, from the highest.
type plainStrip struct {
	truth  uint32 // an encoder's pixels
	n      int    // columns
	gates  *PlainGates
	onSide uint32 // the columns that take the gates onBoxSide instead
	across *[StripWidth]uint8
	down   uint8 // this and across are as in a box

	// A run of each colour can start only in the columns of calm, and only after pixels of
	// that colour under all of calmLeft.
	calm     [2]uint32
	calmLeft uint64
}

// codeUnguided codes the n pixels of a strip of a glyph.
func (m *pixelModel) codeUnguided(truth uint32, n int) {
	x, w, outerRow := m.box.x, m.box.w, m.box.y == 0 || m.box.y == m.box.h-1
	onSide := uint32(asBit(x == 0))<<31 | uint32(asBit(x+n == w))<<((StripWidth-n)&31) | uint32(-asBit(outerRow))
	s := plainStrip{
		truth: truth, n: n, gates: m.plainGates[inBox], onSide: onSide,
		across: (*[StripWidth]uint8)(m.box.across[x:]), down: m.box.down[m.box.y],
		calm: [2]uint32{^onSide, ^onSide}, calmLeft: 7,
	}
	for i := 0; i < n; {
		first, second := m.above[0]<<(i&31), m.above[1]<<(i&31)
		number := PlainGate(first, second, m.left)
		gate := &s.gates[number]
		if onSide<<(i&31)>>31 == 0 && (number == 0 || number == uint64(len(s.gates)-1)) && sure(gate.p(), m.plain.gateLimit) {
			length := min(calmLength(first, second, m.left), n-i, w-1-x-i)
			m.about(TopicUnguided, m.x+i, m.y, length)
			i += m.codeGlyphRun(gate, truth<<(i&31), length, runsUnguided+int(number&1)*runSizes+runSize(length))
			continue
		}
		m.about(TopicUnguided, m.x+i, m.y, 1)
		i = m.codePlain(&s, i)
	}
}

// codePlain codes pixel i of the strip, and may go on through any that cannot start a run.
// It returns the pixel after the last.
func (m *pixelModel) codePlain(s *plainStrip, i int) int {
	if next := m.codePlainInKernel(s, i); next != i {
		return next
	}
	gates, bit := s.gates, int(s.truth<<(i&31)>>31)
	if s.onSide<<(i&31)>>31 != 0 {
		gates = m.plainGates[onBoxSide]
	}
	switch gate := &gates[PlainGate(m.above[0]<<(i&31), m.above[1]<<(i&31), m.left)]; {
	case sure(gate.p(), m.plain.gateLimit) || m.silent:
		bit = m.codeBy(bit, gate)
	case m.noiseCheck.rest > 0:
		p := gate.p()
		bit = m.codeWith(bit, m.noiseCheck.p(), p, gate)
		m.noiseCheck.wait(bit, p)
	default:
		bit = m.predictPlain(i, gate, bit, s.across[i&31]+s.down)
	}
	m.left = m.left<<1 | uint64(bit)
	return i + 1
}

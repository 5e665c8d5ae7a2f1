//go:build !purego

package model

import (
	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/network"
	"github.com/bilevel-codec/bilevel/internal/cpu"
	"github.com/bilevel-codec/bilevel/internal/jot"
)

// What the assembly needs to know of other packages.
//
//nolint:unused // They reach it through go_asm.h.
type (
	jotEncoder jot.Encoder
	jotDecoder jot.Decoder
	jotPowers  jot.Powers
	netFields  network.Net
	netPace    network.Pace
	netRates   network.Rates
)

//nolint:unused // As above.
const (
	jotsPerBit       = jot.PerBit
	jotsPerWord      = jot.PerWord
	maxLogit         = context.MaxLogit
	featureRows      = network.FeatureRows
	productShift     = network.ProductShift
	inputFraction    = network.InputFraction
	selectorFraction = network.SelectorFraction
	ditherStep       = network.DitherStep
)

// kernel is assembly for the layout's decisions, and for the loops over pixels in the design of
// the method glyph or in a silent model.
// It gives the same bits as the Go that it stands in for, which still does all that is rare.
// Its tables are those of Go functions, copied to where one register reaches them all.
type kernel struct {
	usable     bool
	powers     jot.Powers
	rates      counterRates
	numbering  numbering
	crossings  [2 * (scoreBits + 1)][2]uint16 // for those bits of nearest and the pixel, the two tables of doubling.next
	slopes     [32]uint8
	levels     [64]uint8
	runSizes   [StripWidth + 1]uint8
	gateLevels [4096]uint8
	rungs      [4096]jot.Rung
	stretched  [2*stretchTail + 4096]int16 // context.Stretch of the two tails, and then of each 16th
	logits     [2*context.MaxLogit + 1]meaning
}

// numbering is the vectors with which the assembly numbers a strip's guided gates at once.
type numbering struct {
	gather      [StripWidth]uint16 // for each column, which two bytes of a window have its pixels
	shifts      [16]uint16         // the factor that brings those to the top
	bias, scale [16]uint16         // of aheadOf
}

func (n *numbering) fill() {
	for i := range n.gather {
		n.gather[i] = uint16(7-i/8)<<8 | uint16(6-i/8)
	}
	for i := range n.shifts {
		n.shifts[i], n.bias[i], n.scale[i] = 1<<(i%8), aheadBias, aheadScale<<8
	}
}

// stretchTail is how many probabilities at each end context.Stretch tells apart, or more.
const stretchTail = 512

// scoreBits is the pixels of nearest that doubling looks at.
const scoreBits = 0x31

// meaning is what a logit stands for, in eight bytes.
type meaning struct {
	rung jot.Rung
	p    uint32
}

func (k *kernel) prepare(m *pixelModel) {
	if k.usable = cpu.AVX2; !k.usable {
		return
	}
	k.powers, k.rates = jot.WidePowers, m.rates
	k.numbering.fill()
	for i := range k.crossings {
		row, column := crossings(uint8(i/2), i&1)
		k.crossings[i] = [2]uint16{uint16(row) << 8, uint16(column) << 8}
	}
	for i := range k.slopes {
		k.slopes[i] = slope(uint8(i))
	}
	for i := range k.levels {
		k.levels[i] = level(int32(i) << 7)
	}
	for i := range k.runSizes {
		k.runSizes[i] = uint8(runSize(i))
	}
	for i := range k.rungs {
		// Any gate that asks a network is far enough from 0 and 1 for 12 bits to fix its logit.
		k.rungs[i], k.gateLevels[i] = jot.Rung12(i), gateLevel(uint16(i)<<4)
		k.stretched[2*stretchTail+i] = int16(context.Stretch(uint16(i) << 4))
	}
	for i := range 2 * stretchTail {
		k.stretched[i] = int16(context.Stretch(uint16(i - stretchTail)))
	}
	for i := range k.logits {
		p := context.Squash(int32(i) - context.MaxLogit)
		k.logits[i] = meaning{jot.Rung16(int(p)), uint32(p)}
	}
}

// Each loop is assembled three times: for a decoder, an encoder and a silent model. They stop
// when the coder is due to move a word, but for most of a decoder's.

// These take the box on from where it is, for a glyph whose corner lies at (x, y). They also
// stop before a run that is broken.

//go:noescape
func decodeGuided(m *pixelModel, gates *GuidedGates, x, y int)

//go:noescape
func encodeGuided(m *pixelModel, gates *GuidedGates, x, y int)

//go:noescape
func followGuided(m *pixelModel, gates *GuidedGates, x, y int)

// These code pixels of a strip from i on, and return where they stopped.

//go:noescape
func decodePlain(m *pixelModel, s *plainStrip, i int) int

//go:noescape
func encodePlain(m *pixelModel, s *plainStrip, i int) int

//go:noescape
func followPlain(m *pixelModel, s *plainStrip, i int) int

// These are mixInGo, but for moving a word.

//go:noescape
func decodeMixed(m *pixelModel, s *symbols, bit, node int, first uint16, k *Counter) int

//go:noescape
func encodeMixed(m *pixelModel, s *symbols, bit, node int, first uint16, k *Counter) int

func (s *symbols) mix(bit, node int, first uint16, k *Counter) int {
	switch {
	case !s.pixels.kernel.usable || s.observer != nil:
		return s.mixInGo(bit, node, first, k)
	case s.decoding:
		if bit = decodeMixed(s.pixels, s, bit, node, first, k); s.decoder.Jots > jot.PerWord {
			return bit
		}
	default:
		if encodeMixed(s.pixels, s, bit, node, first, k); s.encoder.Jots > jot.PerWord {
			return bit
		}
	}
	s.settle()
	return bit
}

// inKernel reports whether the kernel can run the loops over pixels.
func (m *pixelModel) inKernel() bool { return m.vote == nil && m.kernel.usable && m.observer == nil }

// codeGuidedInKernel codes all of a guided glyph's box, if it can.
func (m *pixelModel) codeGuidedInKernel(g *Glyph) {
	if !m.inKernel() {
		return
	}
	for b, gates := &m.box, m.gatesFor(g.Class); b.y < b.h; {
		switch {
		case m.decoding:
			decodeGuided(m, gates, g.X, g.Y)
		case m.silent:
			followGuided(m, gates, g.X, g.Y)
		default:
			encodeGuided(m, gates, g.X, g.Y)
		}
		if !m.settle() && b.y < b.h {
			truth, n := m.enterStrip(g)
			b.i += m.codeGuidedRun(truth, b.i, n)
		}
	}
}

// codePlainInKernel does the work of codePlain, and returns i if it cannot.
func (m *pixelModel) codePlainInKernel(s *plainStrip, i int) int {
	switch {
	case !m.inKernel() || m.noiseCheck.rest > 0:
		return i
	case m.decoding:
		i = decodePlain(m, s, i)
	case m.silent:
		i = followPlain(m, s, i)
	default:
		i = encodePlain(m, s, i)
	}
	m.settle()
	if m.noiseCheck.tried == checkLength {
		m.noiseCheck.endCheck()
	}
	return i
}

// settle moves a word in or out if the last bit of the assembly has made that due.
// It reports whether it did.
func (c *coder) settle() bool {
	switch d, e := &c.decoder, &c.encoder; {
	case c.decoding && d.Hungry():
		d.X, d.Jots = d.Refill(d.X, d.Jots)
	case !c.decoding && e.Jots <= jot.PerWord:
		e.Low, e.Jots = e.Shift(e.Low, e.Jots)
	default:
		return false
	}
	return true
}

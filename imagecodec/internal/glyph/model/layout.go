package model

import (
	"math/bits"

	"github.com/bilevel-codec/bilevel/internal/blob"
)

// fineShift is the log of blob.Fine. Lengths in the layout are in those parts of a
// pixel, unless they belong to a glyph's box.
const fineShift = 4

const (
	// TiltStep is the unit in which a line may change the slope of baselines.
	TiltStep = 16
	// Steepest bounds that slope.
	Steepest = 1024
	// slopeShift is the log of the columns over which a slope is given.
	slopeShift = 12
	// slopeReach is the farthest that a baseline follows its slope from the last glyph.
	slopeReach = 1 << 14
)

// What stands in the history for a space or a new line, and for a glyph that has no class.
const keyOfSpace, keyOfNoClass = -1, -2

// Step is how a glyph follows the one before.
type Step int

// The steps.
const (
	StepNext  Step = iota // in the same word
	StepSpace             // in the same line
	StepLine              // at the start of a line
	stepEnd               // there is no further glyph
)

// layout predicts each glyph's class and box from the text before it.
type layout struct {
	symbols

	lineX, lineY int // the start of the line, in pixels
	leading      int // from the line before to this one, in pixels
	pen          int // the right side of the last glyph
	baseX        int // its left side
	baseline     int // there
	slope        int // of baselines, in 4096ths
	gap, space   int // the usual distance between letters, and the extra between words

	last    *Class // of the glyph before; nil if none
	history [2]int // the last glyphs' families and the spaces between them, as keys
	steps   int    // the last steps, two bits each
	guided  int    // whether the last glyphs had a class, a bit each
	repeats int    // whether they were repeats
	missY   int    // by how much the last member or repeat missed the baseline
	size    [2]int // of the last glyph without a class
}

func (l *layout) startBand() {
	l.lineX, l.lineY, l.pen, l.baseline, l.last = 0, 0, 0, 0, nil
	l.steps = int(stepEnd)
}

// key joins two context values.
func key(a, b int) int {
	const joinHash = 0x2f0b4c47
	return int(int32(a)*joinHash + int32(b))
}

// step codes how the next glyph follows.
func (l *layout) step(s Step) Step {
	h := &l.history
	got := Step(l.unary(fieldStep, int(s), int(stepEnd), given(l.steps&15, h[0], key(h[0], h[1]), l.pen>>(fineShift+5))))
	l.steps = l.steps<<2&0xff | int(got)
	if got != StepNext {
		l.remember(keyOfSpace)
	}
	return got
}

func (l *layout) remember(key int) { l.history = [2]int{key, l.history[0]} }

// expectedLeft predicts the left side of a glyph's box.
func (l *layout) expectedLeft(c *Class, s Step) int {
	if s == StepLine {
		return l.pen
	}
	x := l.pen + l.gap
	if l.last != nil {
		x += l.last.trail
	}
	if c != nil {
		x += c.lead
	}
	if s == StepSpace {
		x += l.space
	}
	return x
}

// baselineAt predicts the baseline under a column.
func (l *layout) baselineAt(x int) int {
	return l.baseline + clamp(x-l.baseX, slopeReach)*l.slope>>slopeShift
}

// place codes a glyph's class, its relation to it, and its box.
func (l *layout) place(g *Glyph, lib *library) error {
	if g.Step == StepLine {
		l.startLine(g)
	}
	h := &l.history
	guided := l.flag(fieldGuided, g.Class != nil, given(l.guided&7|asBit(g.Step == StepLine)<<3, h[0], l.guided, bits.Len(uint(lib.count))))
	l.guided = l.guided<<1&0xff | asBit(guided)
	if !guided {
		l.placeLoose(g)
		return nil
	}
	if lib.count == 0 {
		return errClass
	}
	number := 0
	if g.Class != nil {
		number = g.Class.number
	}
	c := lib.classes[l.class(lib, number, given(0, h[0], key(h[0], h[1]), 0))]
	lib.use(c, namingUses)
	g.Class = c

	repeats := l.flag(fieldRepeat, g.Relation == Repeat, given(l.repeats&15, c.number, l.repeats, 0))
	l.repeats = l.repeats<<1&0xff | asBit(repeats)
	switch {
	case repeats:
		g.Relation = Repeat
		l.placeOrigin(g)
		g.X, g.Y, g.W, g.H = g.Origin[0], g.Origin[1], c.founder.W, c.founder.H
		return nil
	case l.flag(fieldFork, g.Relation == Fork, given(c.maturity(), c.number, l.guided, 0)):
		g.Relation = Fork
	}
	l.placeOrigin(g)
	l.placeEdges(g)
	return nil
}

// farthest bounds a position in pixels, so that damage cannot make one overflow.
const farthest = 1 << 22

func (l *layout) startLine(g *Glyph) {
	short := asBit(l.steps>>2&3 == int(StepLine)) + 2*asBit(l.steps>>2&3 == int(stepEnd))
	dy := l.number(fieldLineY, g.Baseline-l.lineY, given(short, l.leading, short, 0))
	even := asBit(abs(dy-l.leading) <= 2)
	dx := l.number(fieldLineX, g.X-l.lineX, given(short*2+even, l.lineX>>4, even, 0))
	l.lineX, l.lineY, l.leading = clamp(l.lineX+dx, farthest), clamp(l.lineY+dy, farthest), dy
	l.slope = clamp(l.slope+l.number(fieldTilt, g.Tilt, given(0, 0, 0, 0))*TiltStep, Steepest)
	l.pen, l.baseline, l.last = l.lineX<<fineShift, l.lineY<<fineShift, nil
	l.baseX = l.pen
}

// offset codes a column or row, given a prediction that is finer than a pixel.
func (l *layout) offset(f field, position, expected int, c contexts) int {
	nearest := NearestPixel(expected)
	return clamp(nearest+l.number(f, position-nearest, c), farthest)
}

// quarter tells where in a pixel a predicted position falls, from 0 to 3.
func quarter(fine int) int { return (fine + blob.Fine/2) >> (fineShift - 2) & 3 }

// placeLoose codes the box of a glyph that has no class.
func (l *layout) placeLoose(g *Glyph) {
	g.H = l.number(fieldHeight, g.H, given(min(bits.Len(uint(l.size[1])), 15), l.size[1]>>1, l.guided&1, int(g.Step)))
	g.H = clamp(g.H, MaxSide+1)
	tall := bits.Len(uint(g.H * g.H >> 3))
	g.W = l.number(fieldWidth, g.W, given(tall, g.H, tall, l.size[0]>>1))
	g.W = clamp(g.W, MaxSide+1)
	l.size = [2]int{abs(g.W), abs(g.H)}
	g.X = l.offset(fieldLooseGap, g.X, l.expectedLeft(nil, g.Step),
		given(int(g.Step), int(g.Step), key(tall, int(g.Step)), key(l.history[0], int(g.Step))))
	g.Y = l.offset(fieldLooseRise, g.Bottom(), l.baselineAt(g.X<<fineShift),
		given(tall, g.H, tall, int(g.Step))) - g.H
}

// placeOrigin codes where the class's origin lies.
func (l *layout) placeOrigin(g *Glyph) {
	c := g.Class
	// How far a prediction can be trusted, from 0 to 3.
	trust := min(bits.Len(uint(c.placed))/2, 2) + 1
	if g.Relation == Fork || g.Step == StepLine {
		trust = 0
	}
	kind := int(g.Relation)*4 + int(g.Step)

	x := l.expectedLeft(c, g.Step) - c.edges[0]
	f, situation := fieldGap, trust*4+quarter(x)
	if l.last == nil || l.last.placed < 2 {
		situation = min(trust, 1)*4 + quarter(x)
	}
	if g.Step != StepNext {
		f = fieldSpace
	}
	g.Origin[0] = l.offset(f, g.Origin[0], x,
		given(situation, key(key(l.history[0], c.number), quarter(x)>>1), key(key(c.number, kind), quarter(x)>>1), key(situation, kind)))

	y := l.baselineAt(g.Origin[0]<<fineShift+c.edges[0]) - c.drop
	situation = trust*4 + quarter(y)
	g.Origin[1] = l.offset(fieldRise, g.Origin[1], y,
		given(situation, key(c.number, quarter(y)>>1), key(situation, clamp(l.missY>>2, 4)), key(key(trust, kind), y&(blob.Fine-1))))
	g.lean[4], g.lean[5] = x-g.Origin[0]<<fineShift, y-g.Origin[1]<<fineShift
}

// placeEdges codes each side of the box, from where the class's members have had it.
func (l *layout) placeEdges(g *Glyph) {
	c := g.Class
	sides := [4]int{g.X, g.Y, g.Right(), g.Bottom()}
	grade := min(c.maturity()/2, 2)
	if g.Relation == Fork {
		grade = 3
	}
	for i := range sides {
		expected := g.Origin[i&1]<<fineShift + c.edges[i]
		situation := grade*4 + quarter(expected)
		hint, opposite := clamp(g.lean[4+i&1]>>2, 3), 0
		if i >= 2 {
			opposite = clamp(g.lean[i-2]>>2, 5)
		}
		sides[i] = l.offset(fieldEdgeX+field(i&1), sides[i], expected, given(situation,
			key(key(c.number, i), key(NearestPixel(c.edges[i]), opposite>>1)), key(key(situation, i), opposite), key(key(situation, i), hint)))
		g.lean[i] = sides[i]<<fineShift - expected
	}
	g.X, g.Y, g.W, g.H = sides[0], sides[1], sides[2]-sides[0], sides[3]-sides[1]
}

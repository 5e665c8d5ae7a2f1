package glyph

import (
	"math/bits"

	"github.com/bilevel-codec/bilevel/imagecodec/internal/blob"
)

// fineShift is the log of blob.Fine. Lengths in this file are in those parts of a
// pixel, unless they belong to a glyph's box.
const fineShift = 4

// step is how a glyph follows the one before.
type step int

const (
	stepNext  step = iota // in the same word
	stepSpace             // in the same line
	stepLine              // at the start of a line
	stepEnd               // there is no further glyph
)

// metrics is what a class has learned about where its members go, as a font has.
type metrics struct {
	edges       [4]int // left, top, right and bottom of a member's box, from the origin
	lead, trail int    // the room that it takes before and after its box
	drop        int    // from the origin down to the baseline
	placed      int    // how many glyphs these are learned from
}

// layout predicts each glyph's class and box from the text before it.
type layout struct {
	symbols
	grain int // the log of the step in which a class's origin is placed

	lineX, lineY int // the start of the line, in pixels
	leading      int // from the line before to this one, in pixels
	pen          int // the right side of the last glyph
	baseline     int // there
	slope        int // of baselines, in 4096ths
	gap, space   int // the usual distance between letters, and the extra between words

	last    *class // of the glyph before; nil if none
	history [3]int // the last glyphs' classes and the spaces between them, as keys
	steps   int    // the last steps, two bits each
	guided  int    // whether the last glyphs had a class, a bit each
	repeats int    // whether they were repeats
	missX   int    // by how much the last glyph was off its predicted place
	missY   int
	size    [2]int // of the last glyph without a class
}

func (l *layout) startBand() {
	l.lineX, l.lineY, l.pen, l.baseline, l.last = 0, 0, 0, 0, nil
	l.steps = int(stepEnd)
}

// key joins two context values.
func key(a, b int) int { return int(int32(a)*0x2f0b4c47 + int32(b)) }

// step codes how the next glyph follows.
func (l *layout) step(s step) step {
	h := &l.history
	l.begin(fieldStep, contexts{l.steps & 15, [memories]int{h[0], key(h[0], h[1]), l.pen >> (fineShift + 5)}})
	got := stepNext
	for got < stepEnd && l.decide(asBit(s > got), int(got)) != 0 {
		got++
	}
	l.steps = l.steps<<2&0xff | int(got)
	if got != stepNext {
		l.remember(-1)
	}
	return got
}

func (l *layout) remember(key int) { l.history = [3]int{key, l.history[0], l.history[1]} }

// nextStep is the encoder's choice of step for a glyph within a line.
func (l *layout) nextStep(g *glyph) step {
	if g.X<<fineShift-l.expectedLeft(g.class, stepNext) > max(l.space*(6+K[0])/16, 3*blob.Fine) {
		return stepSpace
	}
	return stepNext
}

// expectedLeft predicts the left side of a glyph's box.
func (l *layout) expectedLeft(c *class, s step) int {
	if s == stepLine {
		return l.pen
	}
	x := l.pen + l.gap
	if l.last != nil {
		x += l.last.trail
	}
	if c != nil {
		x += c.lead
	}
	if s == stepSpace {
		x += l.space
	}
	return x
}

// baselineAt predicts the baseline under a column.
func (l *layout) baselineAt(x int) int { return l.baseline + clamp(x-l.pen, 1<<14)*l.slope>>12 }

// place codes a glyph's class, its relation to it, and its box.
func (l *layout) place(g *glyph, lib *library) error {
	if g.step == stepLine {
		l.startLine(g)
	}
	h := &l.history
	guided := l.flag(fieldGuided, g.class != nil, contexts{l.guided&7 | asBit(g.step == stepLine)<<3, [memories]int{h[0], l.guided, bits.Len(uint(lib.count))}})
	l.guided = l.guided<<1&0xff | asBit(guided)
	if !guided {
		l.placeLoose(g)
		return nil
	}
	if lib.count == 0 {
		return errClass
	}
	number := 0
	if g.class != nil {
		number = g.class.number
	}
	c := l.class(lib, number, contexts{0, [memories]int{h[0], key(h[0], h[1]), 0}})
	g.class = c

	repeats := l.flag(fieldRepeat, g.relation == repeat, contexts{l.repeats & 15, [memories]int{c.number, l.repeats, 0}})
	l.repeats = l.repeats<<1&0xff | asBit(repeats)
	switch {
	case repeats:
		g.relation = repeat
		l.placeOrigin(g, fineShift)
		g.X, g.Y, g.W, g.H = g.originX>>fineShift, g.originY>>fineShift, c.founder.W, c.founder.H
		return nil
	case l.flag(fieldFork, g.relation == fork, contexts{c.maturity(), [memories]int{c.number, l.guided, 0}}):
		g.relation = fork
	}
	l.placeOrigin(g, l.grain)
	l.placeEdges(g)
	return nil
}

// farthest bounds a position in pixels, so that damage cannot make one overflow.
const farthest = 1 << 22

func (l *layout) startLine(g *glyph) {
	short := asBit(l.steps>>2&3 == int(stepLine)) + 2*asBit(l.steps>>2&3 == int(stepEnd))
	dy := l.number(fieldLineY, g.baseline-l.lineY, contexts{short, [memories]int{l.leading, short, 0}})
	even := asBit(abs(dy-l.leading) <= 2)
	dx := l.number(fieldLineX, g.X-l.lineX, contexts{short*2 + even, [memories]int{l.lineX >> 4, even, 0}})
	l.lineX, l.lineY, l.leading = clamp(l.lineX+dx, farthest), clamp(l.lineY+dy, farthest), dy
	l.pen, l.baseline, l.last = l.lineX<<fineShift, l.lineY<<fineShift, nil
}

// offset codes a position that is a multiple of 1<<grain, given its prediction.
func (l *layout) offset(f field, position, expected, grain int, c contexts) int {
	nearest := (expected + 1<<grain>>1) >> grain
	return clamp(nearest+l.number(f, position>>grain-nearest, c), farthest<<fineShift>>grain) << grain
}

// quarter tells where in a pixel a predicted position falls, from 0 to 3.
func quarter(fine int) int { return (fine + blob.Fine/2) >> (fineShift - 2) & 3 }

// placeLoose codes the box of a glyph that has no class.
func (l *layout) placeLoose(g *glyph) {
	g.H = l.number(fieldHeight, g.H, contexts{min(bits.Len(uint(l.size[1])), 15), [memories]int{l.size[1] >> 1, l.guided & 1, int(g.step)}})
	tall := min(bits.Len(uint(abs(g.H*g.H>>3))), 15)
	g.W = l.number(fieldWidth, g.W, contexts{tall, [memories]int{g.H, tall, l.size[0] >> 1}})
	g.W, g.H = clamp(g.W, maxSide+1), clamp(g.H, maxSide+1)
	l.size = [2]int{abs(g.W), abs(g.H)}
	g.X = l.offset(fieldLooseGap, g.X<<fineShift, l.expectedLeft(nil, g.step), fineShift,
		contexts{int(g.step), [memories]int{int(g.step), key(tall, int(g.step)), key(l.history[0], int(g.step))}}) >> fineShift
	g.Y = l.offset(fieldLooseRise, g.Bottom()<<fineShift, l.baselineAt(g.X<<fineShift), fineShift,
		contexts{tall, [memories]int{g.H, tall, int(g.step)}})>>fineShift - g.H
}

// placeOrigin codes where the class's origin lies.
func (l *layout) placeOrigin(g *glyph, grain int) {
	c := g.class
	known := min(bits.Len(uint(c.placed))/2, 2)
	kind := int(g.relation)
	x := l.expectedLeft(c, g.step) - c.edges[0]
	f, situation := fieldGap, kind*5+known
	switch {
	case g.step == stepLine:
		situation = kind*5 + 4
	case l.last == nil || l.last.placed < 2:
		situation = kind*5 + 3
	}
	if g.step == stepSpace {
		f = fieldSpace
	}
	phase := x & (1<<grain - 1) >> 2
	g.originX = l.offset(f, g.originX, x, grain,
		contexts{situation, [memories]int{key(key(l.history[0], c.number), kind), key(c.number, kind), key(situation, phase)}})

	y := l.baselineAt(g.originX+c.edges[0]) - c.drop
	situation = kind*5 + known
	if g.step == stepLine {
		situation = kind*5 + 4
	}
	phase = y & (1<<grain - 1) >> 1
	g.originY = l.offset(fieldRise, g.originY, y, grain,
		contexts{situation, [memories]int{key(c.number, kind), key(situation, clamp(l.missY>>2, 4)), key(situation, phase)}})
}

// placeEdges codes each side of the box, from where the class's members have had it.
func (l *layout) placeEdges(g *glyph) {
	c := g.class
	sides := [4]int{g.X, g.Y, g.Right(), g.Bottom()}
	var misses [4]int
	grade := min(c.maturity()/2, 2)
	if g.relation == fork {
		grade = 3
	}
	for i := range sides {
		expected := [2]int{g.originX, g.originY}[i&1] + c.edges[i]
		situation := grade*4 + quarter(expected)
		sides[i] = l.offset(fieldEdgeX+field(i&1), sides[i]<<fineShift, expected, fineShift, contexts{situation, [memories]int{
			key(key(c.number, i), quarter(expected)), key(key(situation, i), clamp(misses[i&1]>>2, 5)), key(key(grade, i), expected&(blob.Fine-1))}}) >> fineShift
		misses[i] = sides[i]<<fineShift - expected
	}
	g.X, g.Y, g.W, g.H = sides[0], sides[1], sides[2]-sides[0], sides[3]-sides[1]
}

// advance learns from a glyph, which now belongs to the class home, if to any.
func (l *layout) advance(g *glyph, home *class) {
	box := [4]int{g.X << fineShift, g.Y << fineShift, g.Right() << fineShift, g.Bottom() << fineShift}
	baseline := l.baselineAt(box[0])
	if home != nil && home == g.class {
		l.learnMetrics(g, box, baseline)
	} else {
		l.learnGap(g, box[0]-l.expectedLeft(g.class, g.step), nil)
		l.pen, l.baseline = box[2], baseline
		if miss := box[3] - baseline; abs(miss) <= 2*blob.Fine {
			l.baseline += miss / 4
		}
		if home != nil {
			home.metrics = metrics{edges: [4]int{0, 0, box[2] - box[0], box[3] - box[1]}, drop: l.baseline - box[1], placed: 1}
		}
	}
	l.last = home
	if home != nil {
		l.remember(home.number)
	} else {
		l.remember(-2)
	}
}

// learnMetrics moves a class's metrics, and the baseline, towards one of its glyphs.
func (l *layout) learnMetrics(g *glyph, box [4]int, baseline int) {
	c := g.class
	l.learnGap(g, g.originX+c.edges[0]-l.expectedLeft(c, g.step), c)
	c.placed = min(c.placed+1, 1<<10)
	for i := range box {
		c.edges[i] += divide(box[i]-[2]int{g.originX, g.originY}[i&1]-c.edges[i], min(c.placed, 8+K[1]))
	}
	miss := g.originY + c.drop - baseline
	// One large miss is an odd glyph. Two alike are a line that has moved.
	moved := abs(miss) > 2*blob.Fine && abs(miss-l.missY) < blob.Fine && c.placed > 2
	l.missY = miss
	switch {
	case moved:
		baseline += miss
	case c.placed <= 3 && abs(miss) > 3*blob.Fine:
		c.drop -= miss
	default:
		miss = clamp(miss, 2*blob.Fine)
		c.drop -= divide(miss, min(c.placed, 8+K[2]))
		if g.step == stepLine {
			baseline += miss * 3 / 4
		} else {
			baseline += divide(miss*(6+K[3]), 16)
			l.slope = clamp(l.slope+divide(miss, 4+K[4]), 1024)
		}
	}
	l.pen, l.baseline = g.originX+c.edges[2], clamp(baseline, farthest<<fineShift)
}

// learnGap shares the miss in a glyph's left side among what predicted it.
func (l *layout) learnGap(g *glyph, miss int, c *class) {
	switch g.step {
	case stepSpace:
		l.space = max(0, l.space+clamp(miss, 8*blob.Fine)*(10+K[5])/16)
	case stepNext:
		miss = clamp(miss, 3*blob.Fine)
		l.gap = clamp(l.gap+divide(miss, 16+K[6]), maxSide*blob.Fine)
		if c != nil {
			c.lead = clamp(c.lead+divide(miss, min(c.placed+1, 8+K[7])), maxSide*blob.Fine)
		}
		if l.last != nil {
			l.last.trail = clamp(l.last.trail+divide(miss, min(l.last.placed+1, 8+K[7])), maxSide*blob.Fine)
		}
	}
}

// divide rounds to the nearest integer, and away from 0 on a tie.
func divide(v, by int) int {
	if v < 0 {
		return (v - by/2) / by
	}
	return (v + by/2) / by
}

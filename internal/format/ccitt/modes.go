package ccitt

import "github.com/bilevel-codec/bilevel/internal/format/record"

// mode is a step of 2-D coding: an index of verticalCodes, or one of these.
type mode int

const (
	horizontal mode = 2*reach + 1 + iota
	pass
	modes
)

func (m mode) code() code {
	switch m {
	case horizontal:
		return horizontalCode
	case pass:
		return passCode
	}
	return verticalCodes[m]
}

// step is where the coding of a row has got to. The names are those of row2D.
type step struct {
	a0 int32
	n  int // changes coded so far, whose parity is the colour at a0
	t  int // changes of the true row up to a0
	b  int // the index of b1
}

// runEnd returns where the true row first differs from the current colour, from
// a0 on. After an empty run that is a0 itself.
func (r *Replica) runEnd(s *step) int32 {
	x := max(s.a0, 0)
	if x >= r.rows.width {
		return x
	}
	for r.truth[s.t] <= x {
		s.t++
	}
	if (s.t^s.n)&1 != 0 {
		return x
	}
	return r.truth[s.t]
}

// keepTruth sets the scanned row aside, so that the current row can be built as a
// decoder will build it.
func (r *Replica) keepTruth() {
	n := 0
	for r.rows.cur[n] < r.rows.width {
		n++
	}
	r.truth = append(r.truth[:0], r.rows.cur[:n+1]...)
}

// outlook is what the standard's procedure does from some step.
type outlook struct {
	passes int  // pass modes in a row, up to mostPasses
	then   mode // the mode after them
}

// mostPasses bounds how far an outlook sees.
const mostPasses = 15

func (r *Replica) outlook(b int, a1 int32) (o outlook) {
	for ; r.rows.ref[b+1] < a1 && o.passes < mostPasses; b += 2 {
		o.passes++
	}
	o.then = horizontal
	if shift := a1 - r.rows.ref[b]; uint32(shift+reach) <= 2*reach {
		o.then = mode(shift + reach)
	}
	return o
}

// takesShortcut is the rule of Acrobat Distiller's encoder, as its streams show it:
// horizontal mode at once, where passes would lead to it or be more than five.
func (o outlook) takesShortcut() bool { return o.then == horizontal || o.passes > 5 }

// situations is the number of values of outlook.situation.
const situations = (mostPasses+1)*record.Context(horizontal+1) + 4

// situation numbers what an encoder might go by in departing from the standard.
func (r *Replica) situation(o outlook, s *step, a1 int32) record.Context {
	const edges = situations - 4
	switch {
	case o.passes > 0:
	case a1 == s.a0:
		return edges
	case r.rows.ref[s.b+1] == a1 && a1 < r.rows.width: // some encoders pass here
		return edges + 1
	case a1 == r.rows.width:
		return edges + 2 + is(o.then == horizontal)
	}
	return record.Context(o.passes)*record.Context(horizontal+1) + record.Context(o.then)
}

// chooseMode returns the next mode. In the free style it is the standard's, or
// else the first of horizontal, pass and the verticals to be confirmed.
func (r *Replica) chooseMode(s *step, a1 int32) mode {
	o := r.outlook(s.b, a1)
	usual := o.then
	if o.passes > 0 {
		usual = pass
	}
	if r.style != free {
		if usual == pass && o.takesShortcut() {
			return horizontal
		}
		return usual
	}
	context, next := ctxMode+4*r.situation(o, s, a1), r.next()
	if !r.c.Bit(context, !usual.code().leads(next)) {
		return usual
	}
	for i := range modes {
		m := (horizontal + i) % modes
		if m != usual && r.c.Bit(context+1+record.Context(min(i, 2)), m.code().leads(next)) {
			return m
		}
	}
	r.c.Reject()
	return usual
}

// walk codes the current row in 2-D, in a style other than the standard.
func (r *Replica) walk() {
	r.keepTruth()
	p, s := &r.rows, step{a0: -1}
	// Empty runs make no headway, so the steps are counted.
	for left := 2 * len(p.cur); s.a0 < p.width; left-- {
		s.b = p.findB1(s.b, s.a0, s.n)
		a1, from := r.runEnd(&s), max(s.a0, 0)
		m := r.chooseMode(&s, a1)
		r.w.code(m.code())
		switch m {
		case horizontal:
			r.run(&s, 0)
			r.run(&s, 1)
		case pass:
			s.a0, s.b = p.ref[s.b+1], s.b+2
		default:
			s.a0 = p.ref[s.b] + int32(m) - reach
			s.n, s.b = p.turn(s.n, s.a0), stepBack(s.b)
		}
		if m != horizontal && (s.a0 < from || s.a0 > a1) || left == 0 || p.crowded(s.n) {
			r.abandonRow()
			return
		}
	}
	p.seal(s.n)
}

// freeRow1D codes the current row as runs, some of which may be cut by empty ones.
func (r *Replica) freeRow1D() {
	r.keepTruth()
	var s step
	for left := len(r.rows.cur); s.a0 < r.rows.width; left-- {
		if r.run(&s, 0); left == 0 || r.rows.crowded(s.n) {
			r.abandonRow()
			return
		}
	}
	r.rows.seal(s.n)
}

func (r *Replica) abandonRow() {
	r.c.Reject()
	r.rows.restart()
}

// run codes the run at a0, which is the first or second of its pair, and steps
// over it.
func (r *Replica) run(s *step, second record.Context) {
	from := max(s.a0, 0)
	length := r.runEnd(s) - from
	if r.style == free {
		length = r.freeRun(s.n, length, second+2*is(from == 0))
	} else {
		r.w.run(s.n, length)
	}
	s.a0 = from + length
	s.n = r.rows.turn(s.n, s.a0)
}

// freeRun codes a run that may stop short of its whole length, and may be made
// up of other codes than the longest. It returns the length that it coded.
func (r *Replica) freeRun(colour int, whole int32, place record.Context) int32 {
	found, usualCodes := r.originalRun(colour, whole)
	length := whole
	if whole > 0 && r.c.Bit(ctxShortRun+place, found < whole) {
		length = int32(r.c.Number(ctxRun, int64(found), int64(whole-1)))
	}
	steps := length / makeUpStep
	if steps < 2 || !r.c.Bit(ctxOddMakeUp+record.Context(min(steps, 43)), !usualCodes) {
		r.w.run(colour, length)
		return length
	}
	for steps > 0 {
		most := min(steps, longestMakeUp/makeUpStep)
		if r.c.Recording() {
			found, _ = r.runs.find(colour, r.next())
		}
		part := most - int32(r.c.Number(ctxMakeUp, int64(most-found/makeUpStep), int64(most-1)))
		r.w.code(makeUpCode(colour, part*makeUpStep))
		steps -= part
	}
	r.w.run(colour, length%makeUpStep)
	return length
}

// originalRun returns the length of the run that comes next in the original, and
// whether each of its make-up codes is the longest that fits.
func (r *Replica) originalRun(colour int, most int32) (length int32, usualCodes bool) {
	usualCodes = true
	previous := int32(longestMakeUp)
	for position := r.position(); r.c.Recording() && length <= most; {
		part, bits := r.runs.find(colour, peek(r.original, position))
		if part < makeUpStep {
			return length + part, usualCodes
		}
		usualCodes, previous = usualCodes && previous == longestMakeUp, part
		length, position = length+part, position+uint64(bits)
	}
	return length, usualCodes
}

package ccitt

import "github.com/bilevel-codec/bilevel/internal/format/record"

// mostFill is more zeros than the slowest fax machine asks for before an
// end-of-line code: 40 ms at 33,600 bits a second.
const mostFill = 1 << 11

// What an encoder may put on a byte boundary with fill bits.
const (
	alignNothing = iota
	alignEndOfEOL
	alignEndOfTag
	alignStartOfEOL
	alignments
)

// fillHabit is how an encoder decides on the fill before an end-of-line code.
type fillHabit struct {
	alignment int
	least     uint64 // the bits to which a shorter line is made up
}

// fill returns the fill at that position, after a line of that length.
func (h fillHabit) fill(position, length uint64) uint64 {
	fill := max(h.least, length) - length
	if h.alignment != alignNothing {
		after := [...]uint64{alignEndOfEOL: eolZeros + 1, alignEndOfTag: eolZeros + 2, alignStartOfEOL: 0}
		fill += -(position + fill + after[h.alignment]) & 7
	}
	return fill
}

// explain returns the habit nearest to h that gives that fill.
func (h fillHabit) explain(position, length, fill uint64) fillHabit {
	for _, least := range [...]uint64{h.least, 0, length + fill} {
		for i := range alignments {
			if other := (fillHabit{(h.alignment + i) % alignments, least}); other.fill(position, length) == fill {
				return other
			}
		}
	}
	panic("ccitt: making a line up to its own length explains any fill")
}

// endLine codes an end-of-line code and the fill before it.
func (r *Replica) endLine(h *fillHabit, context record.Context, fill uint64) {
	position := r.position()
	length, found := position-r.lineStart, *h
	if r.c.Recording() {
		found = h.explain(position, length, fill)
	}
	if r.c.Bit(context, found != *h) {
		h.alignment = r.c.Int(ctxFillRule, found.alignment, alignments-1)
		h.least = uint64(r.c.Number(ctxLeastLength, int64(found.least), 1<<32))
	}
	if fill = h.fill(position, length); fill > mostFill {
		r.c.Reject()
		return
	}
	for ; fill > 0; fill -= min(fill, 32) {
		r.w.put(0, uint(min(fill, 32)))
	}
	r.w.code(endOfLine)
	r.lineStart = r.position()
}

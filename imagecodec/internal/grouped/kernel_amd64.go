//go:build !purego

package grouped

import (
	"math/bits"

	"github.com/bilevel-codec/bilevel/internal/cpu"
)

// decodeKernel is decodeRowInGo, for that row and the two above it.
//
//go:noescape
func decodeKernel(d *decoder, groups, above, twoAbove []byte) (ok bool)

func (d *decoder) decodeRow() (ok bool) {
	if !cpu.AVX2 {
		return d.decodeRowInGo()
	}
	w := d.window
	if d.busy == nil {
		d.busy = make([]uint64, len(w.Row(0).Groups())/64+2)
	}
	return decodeKernel(d, w.Row(0).Groups(), w.Row(1).Groups(), w.Row(2).Groups())
}

// encodeKernel codes all the groups of a row that are not plain, and fills e.masks.
//
//go:noescape
func encodeKernel(e *encoder, groups, above, twoAbove []byte)

// encodeRow need not follow the stretches, since the encoder knows every pixel: a group
// lies in one just if it is plain, and starts one unless the last was plain and intact.
func (e *encoder) encodeRow() {
	if !cpu.AVX2 || e.counts != nil {
		e.encodeRowInGo()
		return
	}
	groups, above := e.window.Row(0).Groups(), e.window.Row(1)
	if e.masks == nil {
		e.masks = make([]stretchMasks, (len(groups)+63)/64)
	}
	encodeKernel(e, groups, above.Groups(), e.window.Row(2).Groups())
	var carry uint64
	start := 0 // of the latest stretch
	for word, m := range e.masks {
		intact := m.plain &^ m.breaks
		starts := m.plain &^ (intact<<1 | carry)
		pass := func(passed uint64) {
			if e.intact += uint(bits.OnesCount64(passed)); passed != 0 {
				start = word*64 + bits.Len64(passed) - 1
			}
		}
		for b := m.breaks; b != 0; b &= b - 1 {
			upTo, at := b^(b-1), word*64+bits.TrailingZeros64(b)
			pass(starts & upTo)
			starts &^= upTo
			e.intact-- // the latest was not
			left := above.Groups()[start]
			e.encodeBreak(stretchLength(above, start, left, len(groups)), at-start, left, groups[at])
		}
		pass(starts)
		carry = intact >> 63
	}
}

package blob

import "math/bits"

// Overlap counts the pixels that are ink in both shapes, when the corner of t is put
// at (x, y).
func (s *Shape) Overlap(t *Shape, x, y int) int {
	top, bottom := max(y, 0), min(s.H, y+t.H)
	if top >= bottom {
		return 0
	}
	if s.W <= 64 && t.W <= 64 && uint(x+63) < 127 { // as most letters are
		return sharedInk(s.Words[top:bottom], t.Words[top-y:bottom-y], x)
	}
	n := 0
	for sy := top; sy < bottom; sy++ {
		other := t.Row(sy - y)
		for i, w := range s.Row(sy) {
			n += bits.OnesCount64(w & Window(other, i*64-x))
		}
	}
	return n
}

// sharedInkInGo is Overlap for equally many rows of one word each, and x from -63 to 63.
func sharedInkInGo(own, other []uint64, x int) (n int) {
	if x < 0 {
		own, other, x = other, own, -x
	}
	for i, w := range other[:len(own)] {
		n += bits.OnesCount64(own[i] & (w >> (x & 63)))
	}
	return n
}

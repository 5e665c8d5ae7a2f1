package grouped

import "math/bits"

// The contexts of the trained codes.
const (
	groupContexts    = 0                     // see groupContext
	intactContexts   = groupContexts + 1<<13 // see intactContext
	distanceContexts = intactContexts + 4    // see distanceContext
	breakContexts    = distanceContexts + 10 // of the group that breaks a stretch, by the stretch's colour
	contexts         = breakContexts + 2
)

// groupContext returns the context of a group (g). It has 11 pixels (x), and two
// bits that tell which way the edges are moving: whether any of the pixels y is
// ink above paper, and whether any is paper above ink.
//
//	. y y y y y y y y .
//	x x x x x x x x x x
//	x g g g g g g g g .
//
// It takes the row above as context.Row.Around gives it, and the groups y and left.
func groupContext(above uint32, y, left byte) uint {
	x := byte(above >> 16)
	shrinks, grows := (uint(y&^x)+0xff)>>8, (uint(x&^y)+0xff)>>8
	return groupContexts + shrinks<<12 + grows<<11 + uint(above>>14&0x7fe) + uint(left&1)
}

// plain reports whether the 11 pixels of a group's context have one colour.
func plain(above uint32, left byte) bool { return (above^-uint32(left&1))&(0x3ff<<15) == 0 }

// intactContext returns the context of a count of intact stretches, given the last.
func intactContext(last uint) uint { return intactContexts + uint(min(bits.Len(last+1)-1, 3)) }

// distanceContext returns the context of the place where a stretch of two or more
// groups is broken.
func distanceContext(length int) uint {
	return distanceContexts + uint(min(bits.Len(uint(length-1))-1, 9))
}

// splitNumber returns the byte that stands for a number's size and leading bits,
// and the bits that are sent after it as they are.
func splitNumber(n uint) (symbol byte, rest uint64, length uint) {
	if n < 4 {
		return byte(n), 0, 0
	}
	length = uint(bits.Len(n) - 2)
	return byte(2*length + n>>length), uint64(n & (1<<length - 1)), length
}

// longestRest is more than any number in a stripe needs.
const longestRest = 24

// joinNumber undoes splitNumber, given the bits after the symbol.
func joinNumber(symbol byte, ahead uint64) (n, length uint) {
	if symbol < 4 {
		return uint(symbol), 0
	}
	length = min(uint(symbol>>1-1), longestRest)
	return uint(2+symbol&1)<<length | uint(ahead>>(64-length)), length
}

package mix

import (
	"encoding/binary"
	"math/bits"
)

// skewGain estimates, in hundredths of a byte, what the uneven use of byte values in
// a window is worth. It counts the pairs of equal bytes: where there are 1+e times as
// many as by chance, the entropy is about 0.09e of a byte below the most.
func skewGain(data []byte) int {
	var counts [256]uint8
	pairs := 0
	for _, b := range data {
		pairs += int(counts[b])
		counts[b]++
	}
	return min(9*512*pairs/max(len(data)-1, 1)-9*len(data), 50*len(data))
}

// orderGain is skewGain for order among the bytes, which even counts can hide. It
// credits half a byte for each that the two before it foretell, beyond chance.
func (p *planner) orderGain(data []byte) int {
	follows, mask := p.follows, uint(len(p.follows)-1)
	hits, pair := 0, uint(0)
	for _, b := range data {
		hits += int((uint32(follows[pair&mask]^b) - 1) >> 31)
		follows[pair&mask] = b
		pair = pair<<8 | uint(b)
	}
	return 50*hits - 50*len(data)/256
}

// smoothGain is skewGain for samples of sound or pictures, which may use all values
// evenly but change slowly. It credits a third of a byte for each that has the high
// half of the one a sample before, beyond chance, at the size of sample that does best.
func smoothGain(data []byte) int {
	const lowBits, highBits = 0x7070707070707070, 0x8080808080808080
	most := 0
	for _, sample := range [...]int{1, 2, 3, 4, 6, 8} {
		alike := 0
		for at := 8; at+8 <= len(data); at += 8 {
			x := binary.LittleEndian.Uint64(data[at:]) ^ binary.LittleEndian.Uint64(data[at-sample:])
			alike += bits.OnesCount64(^(x&lowBits + lowBits | x) & highBits)
		}
		most = max(most, alike)
	}
	return 33 * (most - len(data)/11) // by chance one in 16, and more for the best of six
}

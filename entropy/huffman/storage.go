package huffman

import (
	"cmp"
	"math/bits"
	"slices"
)

// WriteLengths writes a code's lengths in compact form. The size of the alphabet is
// not written: the reader must know it.
//
// Runs of symbols without a word alternate with runs of symbols that have one. Each
// run starts with its size, and each length is given as the step from the one before,
// in the order 0, -1, 1, -2... All numbers are in Elias's gamma code.
func WriteLengths(w *Writer, lengths []uint8) {
	previous := 0
	for len(lengths) > 0 {
		absent := leading(lengths, func(length uint8) bool { return length != 0 })
		writeGamma(w, uint32(absent))
		if lengths = lengths[absent:]; len(lengths) == 0 {
			break
		}
		present := leading(lengths, func(length uint8) bool { return length == 0 })
		writeGamma(w, uint32(present-1))
		for _, length := range lengths[:present] {
			step := int32(int(length) - previous)
			writeGamma(w, uint32(step<<1^step>>31))
			previous = int(length)
		}
		lengths = lengths[present:]
	}
}

// ReadLengths fills lengths, which has the size of the alphabet, with what
// WriteLengths wrote. It is NewCode that checks whether they make a code.
func ReadLengths(r *Reader, lengths []uint8) error {
	clear(lengths)
	previous := int64(0)
	for len(lengths) > 0 && r.Err() == nil {
		absent := readGamma(r)
		if absent == int64(len(lengths)) {
			break
		}
		present := readGamma(r) + 1
		if absent+present > int64(len(lengths)) {
			return cmp.Or(r.Err(), ErrInvalid)
		}
		for i := range present {
			step := readGamma(r)
			if previous += step>>1 ^ -(step & 1); previous < 1 || previous > MaxLength {
				return cmp.Or(r.Err(), ErrInvalid)
			}
			lengths[absent+i] = uint8(previous)
		}
		lengths = lengths[absent+present:]
	}
	return r.Err()
}

// leading counts the lengths before the first at which to stop.
func leading(lengths []uint8, stop func(uint8) bool) int {
	if i := slices.IndexFunc(lengths, stop); i >= 0 {
		return i
	}
	return len(lengths)
}

// writeGamma writes n+1, after one zero for each of its bits but the first.
func writeGamma(w *Writer, n uint32) {
	size := bits.Len32(n + 1)
	w.WriteBits(0, size-1)
	w.WriteBits(n+1, size)
}

func readGamma(r *Reader) int64 {
	r.fill()
	zeros := bits.LeadingZeros64(r.bits)
	if zeros >= 32 {
		r.skip(32)
		r.err = ErrInvalid
		return 0
	}
	r.skip(uint(zeros))
	return int64(r.ReadBits(zeros+1)) - 1
}

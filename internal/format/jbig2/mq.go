package jbig2

import "math/bits"

// estimates is table E.1 of T.88: the share of the interval that the less probable
// symbol gets, the row that follows each symbol, and whether the less probable one
// then becomes the more probable. The fixed row 46 is not needed here.
var estimates = [64]struct {
	qe                       uint16
	afterMPS, afterLPS, swap uint8
}{
	{0x5601, 1, 1, 1}, {0x3401, 2, 6, 0}, {0x1801, 3, 9, 0}, {0x0ac1, 4, 12, 0}, {0x0521, 5, 29, 0},
	{0x0221, 38, 33, 0}, {0x5601, 7, 6, 1}, {0x5401, 8, 14, 0}, {0x4801, 9, 14, 0}, {0x3801, 10, 14, 0},
	{0x3001, 11, 17, 0}, {0x2401, 12, 18, 0}, {0x1c01, 13, 20, 0}, {0x1601, 29, 21, 0}, {0x5601, 15, 14, 1},
	{0x5401, 16, 14, 0}, {0x5101, 17, 15, 0}, {0x4801, 18, 16, 0}, {0x3801, 19, 17, 0}, {0x3401, 20, 18, 0},
	{0x3001, 21, 19, 0}, {0x2801, 22, 19, 0}, {0x2401, 23, 20, 0}, {0x2201, 24, 21, 0}, {0x1c01, 25, 22, 0},
	{0x1801, 26, 23, 0}, {0x1601, 27, 24, 0}, {0x1401, 28, 25, 0}, {0x1201, 29, 26, 0}, {0x1101, 30, 27, 0},
	{0x0ac1, 31, 28, 0}, {0x09c1, 32, 29, 0}, {0x08a1, 33, 30, 0}, {0x0521, 34, 31, 0}, {0x0441, 35, 32, 0},
	{0x02a1, 36, 33, 0}, {0x0221, 37, 34, 0}, {0x0141, 38, 35, 0}, {0x0111, 39, 36, 0}, {0x0085, 40, 37, 0},
	{0x0049, 41, 38, 0}, {0x0025, 42, 39, 0}, {0x0015, 43, 40, 0}, {0x0009, 44, 41, 0}, {0x0005, 45, 42, 0},
	{0x0001, 45, 43, 0},
}

// A state is what a context has learnt: its row of estimates, times two, plus its
// more probable symbol.
type state uint8

func (s state) qe() uint32  { return uint32(estimates[s>>1&63].qe) }
func (s state) mps() uint32 { return uint32(s & 1) }

// half is the least that the interval may be between symbols.
const half = 0x8000

// mqEncoder is the arithmetic coder of T.88 annex E.
type mqEncoder struct {
	a, c  uint32 // the interval's length and its base
	count int    // shifts until the next byte
	// out ends in the byte that a carry may still change. At first that is a byte
	// before the code, which must not be 0xff; no carry reaches it.
	out []byte
}

func newMQEncoder(dst []byte) mqEncoder { return mqEncoder{a: half, count: 12, out: dst} }

// skip codes n more probable symbols, and reports true, if that takes no shift.
// Most symbols are coded here.
func (e *mqEncoder) skip(s state, n uint32) bool {
	share := n * s.qe()
	if e.a < half+share {
		return false
	}
	e.a -= share
	e.c += share
	return true
}

// encode codes any symbol.
func (e *mqEncoder) encode(s *state, bit uint32) {
	if bit == s.mps() && e.skip(*s, 1) {
		return
	}
	row, qe, likely := &estimates[*s>>1&63], s.qe(), bit == s.mps()
	e.a -= qe
	// The more probable symbol always gets the longer part.
	if (e.a >= qe) == likely {
		e.c += qe
	} else {
		e.a = qe
	}
	if likely {
		*s = state(row.afterMPS<<1) | *s&1
	} else {
		*s = state(row.afterLPS<<1^row.swap) ^ *s&1
	}
	shift := bits.LeadingZeros16(uint16(e.a))
	e.a <<= shift
	for shift >= e.count {
		shift -= e.count
		e.shiftOut()
	}
	e.c <<= shift
	e.count -= shift
}

// shiftOut moves the next byte from the base to the output. After 0xff only seven
// bits follow, which leaves room for a carry.
func (e *mqEncoder) shiftOut() {
	const carry = 1 << 27
	e.c <<= e.count
	last := &e.out[len(e.out)-1]
	if *last != 0xff && e.c >= carry {
		*last++
		e.c -= carry
	}
	e.count = 8
	if *last == 0xff {
		e.count = 7
	}
	rest := 27 - e.count
	e.out = append(e.out, byte(e.c>>rest))
	e.c &= 1<<rest - 1
}

// finish ends the code with its marker, and returns the output.
func (e *mqEncoder) finish() []byte {
	end := e.c + e.a
	if e.c |= 0xffff; e.c >= end {
		e.c -= half
	}
	e.shiftOut()
	e.shiftOut()
	if e.out[len(e.out)-1] != 0xff {
		e.out = append(e.out, 0xff)
	}
	return append(e.out, 0xac)
}

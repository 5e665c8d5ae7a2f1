package mix

import (
	"encoding/binary"
	"math/bits"
)

const (
	// checkedLength is how far back a candidate is compared. A match this long is
	// followed without a look at other candidates.
	checkedLength = 16
	// mostMisses is how many of the last eight guesses may be wrong before a match
	// is dropped. More suits tables whose rows differ in many fields.
	mostMisses = 5
	// matchBits bounds the table of positions, at four bytes an entry.
	matchBits = 19
)

// A matcher guesses that the next byte is the one that followed the last few bytes
// the time before. It keeps its place through some wrong guesses, since a changed
// field is often followed by more of the same.
type matcher struct {
	order   int      // how many bytes are hashed, at most 8
	latest  []uint32 // by hash of the last bytes: the position after them
	pending uint32   // the entry read one byte ago, which has had time to arrive from memory
	from    int      // the position of the guessed byte, or 0 for no guess
	length  int      // how many bytes have agreed since the last wrong guess
	misses  uint8    // one bit for each of the last guesses, set if it was wrong
}

// reset readies the matcher for about that many bytes.
func (m *matcher) reset(order, size int) {
	entries := 1 << min(bits.Len(uint(size/2)), matchBits)
	*m = matcher{order: order, latest: append(m.latest[:0], make([]uint32, entries)...)}
}

// advance moves on to the byte after past, whose last eight bytes are recent.
func (m *matcher) advance(past []byte, recent uint64) {
	if m.from > 0 {
		m.misses <<= 1
		m.length++
		if past[m.from] != byte(recent) {
			m.misses++
			m.length = 0
		}
		if m.from++; bits.OnesCount8(m.misses) > mostMisses {
			m.from = 0
		}
	}
	if candidate := int(m.pending) + 1; m.length < checkedLength && candidate >= checkedLength && candidate != m.from {
		theirs, ours := past[candidate-checkedLength:candidate], past[len(past)-checkedLength:]
		length := bits.TrailingZeros64(binary.BigEndian.Uint64(theirs[8:])^recent) / 8
		if length == 8 {
			length += bits.TrailingZeros64(binary.BigEndian.Uint64(theirs)^binary.BigEndian.Uint64(ours)) / 8
		}
		if length > max(m.order, m.length) {
			m.from, m.length, m.misses = candidate, length, 0
		}
	}
	entry := &m.latest[hash64(recent<<((64-8*m.order)&63))&uint32(len(m.latest)-1)]
	m.pending, *entry = *entry, uint32(len(past))
}

// skip moves over n bytes that are not modelled.
func (m *matcher) skip(n int) {
	if m.from > 0 {
		m.from += n
	}
	m.pending, m.length = 0, 0
}

// The grades of a guess. Those below longGrade are the length of a match with no
// recent miss, those from there on stand for ever longer ones, and those from
// missGrade on tell the pattern of recent misses.
const longGrade, missGrade, grades = 16, 32, 64

func (m *matcher) grade() uint32 {
	if m.misses != 0 {
		return missGrade + uint32(m.misses&7) + 8*uint32(min(bits.OnesCount8(m.misses>>3), 3))
	}
	if m.length < longGrade {
		return uint32(m.length)
	}
	return uint32(min(longGrade+(m.length-longGrade)/4, longGrade+4+bits.Len(uint(m.length>>5)), missGrade-1))
}

// gradeLogit returns how strongly a guess of that grade speaks for its bit, before
// anything is learned.
func gradeLogit(grade int32) int32 {
	if grade >= missGrade {
		return 100
	}
	return 300 + 45*grade
}

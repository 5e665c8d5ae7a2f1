package mix

import "math/bits"

// The kinds of data. Each has its own contexts, and learns its own weights.
const (
	textual = iota
	nontextual
	kinds
)

// Bytes that are odd in text add to a score, and any other byte takes one off. Data
// stops being text when the score passes oddLimit, and is text again at zero. Higher
// figures switch less often, and so later.
const (
	oddControl  = 32 // a control character other than white space or escape
	oddSequence = 6  // broken UTF-8, which text in older encodings has too
	oddLimit    = 48
	oddMost     = 128
)

// features sums up the bytes so far, in the ways from which contexts are made.
type features struct {
	recent uint64 // the last eight bytes, the latest lowest
	kind   int
	odd    int

	words      [3]uint32 // hashes of the word so far and the two before it, ignoring case
	classes    uint32    // the last four runs of capitals, small letters, digits or one other byte
	lineStart  int
	lineLength int // of the line before

	afterByte [256]uint16     // by byte: the two that last followed it
	afterPair [1 << 12]uint16 // the same, by hash of two bytes

	record recordFinder
}

// advance takes in the last byte of past.
func (f *features) advance(past []byte) {
	c, before := past[len(past)-1], byte(f.recent)
	f.afterByte[before] = f.afterByte[before]<<8 | uint16(c)
	follower := f.pairFollower()
	*follower = *follower<<8 | uint16(c)
	f.recent = f.recent<<8 | uint64(c)
	f.judgeKind(before, c)

	class := c
	switch {
	case c|0x20-'a' < 26:
		class, f.words[0] = 'A'|c&0x20, join(f.words[0], uint32(c|0x20))
	case c >= 0x80:
		class, f.words[0] = 'a', join(f.words[0], uint32(c))
	case c-'0' < 10:
		class, f.words[0] = '0', join(f.words[0], uint32(c))
	case f.words[0] != 0:
		f.words = [3]uint32{0, f.words[0], f.words[1]}
	}
	if class != byte(f.classes) {
		f.classes = f.classes<<8 | uint32(class)
	}
	if c == '\n' {
		f.lineStart, f.lineLength = len(past), len(past)-f.lineStart
	}
	if f.kind == nontextual {
		f.record.advance(c, len(past))
	}
}

func (f *features) pairFollower() *uint16 { return &f.afterPair[join(0, uint32(f.recent&0xffff))>>20] }

func (f *features) judgeKind(before, c byte) {
	continues := c&0xc0 == 0x80
	switch {
	case c < '\t' || c > '\r' && c < 0x1b || c == 0xff:
		f.odd = min(f.odd+oddControl, oddMost)
	case continues && before < 0x80 || !continues && before >= 0xc0:
		f.odd = min(f.odd+oddSequence, oddMost)
	case f.odd > 0:
		f.odd--
	default:
		f.kind = textual
	}
	if f.odd > oddLimit {
		f.kind = nontextual
	}
}

const (
	// longestRecord bounds the records that are looked for.
	longestRecord = 4096
	// votePeriod is how many bytes pass between halvings of the votes. A shorter
	// period follows a change of table sooner, but is easier to mislead.
	votePeriod = 4096
)

// A recordFinder guesses the length of the rows of a table or a picture. A byte
// value that comes twice running at the same distance votes for that distance, and
// a long one counts for more, since it is less likely to be chance.
type recordFinder struct {
	best  int32
	seen  [256]struct{ at, gap int32 }
	votes [longestRecord]uint16
	bytes int
}

func (r *recordFinder) length() int { return int(max(r.best, 2)) }

func (r *recordFinder) advance(c byte, at int) {
	seen := &r.seen[c]
	gap := int32(at) - seen.at
	if gap == seen.gap && gap > 1 && gap < longestRecord {
		if r.votes[gap] += uint16(bits.Len32(uint32(gap))); r.votes[gap] > r.votes[r.best] {
			r.best = gap
		}
	}
	seen.at, seen.gap = int32(at), gap
	if r.bytes++; r.bytes%votePeriod == 0 {
		for i := range r.votes {
			r.votes[i] /= 2
		}
	}
}

package huffman

import "fmt"

// MaxLength is the length of the longest word that a Code can have.
const MaxLength = 32

// peekBits is the most bits that index the decoding table. More would decode longer
// words in one step, but take longer to build and crowd the cache.
const peekBits = 11

// A Code is a canonical binary prefix code. Its longest words are numbered from 0,
// and words of one length rise with their symbols. It is safe for concurrent use.
type Code struct {
	words   []entry // by symbol: its word
	table   []entry // by the next width bits: the symbol, or length 0 if its word is longer
	width   uint
	height  uint
	first   [MaxLength + 1]uint32 // by length: the lowest word
	start   [MaxLength + 1]uint32 // by length: where its symbols begin in symbols
	symbols []uint32              // in order of length
}

type entry struct {
	value  uint32
	length uint8
}

// NewCode returns the code whose words have these lengths, where 0 means no word.
// The words must use up every string of bits, or the error is ErrOverfull or
// ErrIncomplete. The one exception is a lone symbol of length 1.
func NewCode(lengths []uint8) (*Code, error) {
	var counts [MaxLength + 1]uint64
	c := new(Code)
	for _, length := range lengths {
		if length > MaxLength {
			return nil, fmt.Errorf("%w: a word of %d bits", ErrInvalid, length)
		}
		counts[length]++
		c.height = max(c.height, uint(length))
	}
	if err := checkFull(&counts, c.height); err != nil {
		return nil, err
	}
	c.first = firstWords(&counts)
	for length := 1; length < MaxLength; length++ {
		c.start[length+1] = c.start[length] + uint32(counts[length])
	}

	c.width = min(c.height, peekBits)
	c.table = make([]entry, 1<<c.width)
	c.words = make([]entry, len(lengths))
	c.symbols = make([]uint32, len(lengths)-int(counts[0]))
	var ranks [MaxLength + 1]uint32
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		word := c.first[length] + ranks[length]
		c.words[symbol] = entry{word, length}
		c.symbols[c.start[length]+ranks[length]] = uint32(symbol)
		ranks[length]++
		if spare := int(c.width) - int(length); spare >= 0 {
			for i := word << spare; i < (word+1)<<spare; i++ {
				c.table[i] = entry{uint32(symbol), length}
			}
		}
	}
	return c, nil
}

// checkFull holds the counts of each length to Kraft's equality.
func checkFull(counts *[MaxLength + 1]uint64, height uint) error {
	free := uint64(1)
	for _, count := range counts[1:] {
		if free *= 2; count > free {
			return ErrOverfull
		}
		free -= count
	}
	if free > 0 && height != 1 {
		return ErrIncomplete
	}
	return nil
}

// firstWords returns the lowest word of each length.
func firstWords(counts *[MaxLength + 1]uint64) (first [MaxLength + 1]uint32) {
	for length := MaxLength - 1; length > 0; length-- {
		first[length] = uint32((uint64(first[length+1]) + counts[length+1] + 1) / 2)
	}
	return first
}

// Word returns a symbol's word and its length, which is 0 if it has none.
func (c *Code) Word(symbol int) (word uint32, length int) {
	e := c.words[symbol]
	return e.value, int(e.length)
}

// Encode writes a symbol. It panics if the symbol has no word.
func (c *Code) Encode(w *Writer, symbol int) {
	e := c.words[symbol]
	if e.length == 0 {
		panic("huffman: the symbol has no word in this code")
	}
	w.WriteBits(e.value, int(e.length))
}

// Decode reads a symbol. Whatever the bits, it returns one that has a word, and
// leaves any fault for the Reader's Err.
func (c *Code) Decode(r *Reader) int {
	if r.count < MaxLength {
		r.fill()
	}
	e := c.table[r.bits>>((64-c.width)&63)]
	if e.length == 0 {
		e = c.search(r)
	}
	r.skip(uint(e.length))
	return int(e.value)
}

// search finds the symbol of a word that is too long for the table.
func (c *Code) search(r *Reader) entry {
	for length := c.width + 1; length <= c.height; length++ {
		if word := uint32(r.bits >> (64 - length)); word >= c.first[length] {
			return entry{c.symbols[c.start[length]+word-c.first[length]], uint8(length)}
		}
	}
	r.err = ErrInvalid // the word that a lone symbol leaves unused
	return entry{c.symbols[0], 1}
}

// DecodeAll fills dst with symbols, faster than Decode does one by one. It returns
// the Reader's Err, and stops soon after there is one.
func DecodeAll[S Symbol](c *Code, r *Reader, dst []S) error {
	table, shift, perFill := c.table, (64-c.width)&63, int(filled/c.height)
	for len(dst) > 0 && r.Err() == nil {
		r.fill()
		bits, count := r.bits, r.count
		batch := dst[:min(perFill, len(dst))]
		for i := range batch {
			e := table[bits>>shift]
			if e.length == 0 {
				r.bits = bits
				e = c.search(r)
			}
			batch[i] = S(e.value)
			bits <<= e.length & 63
			count -= uint(e.length)
		}
		r.bits, r.count = bits, count
		dst = dst[len(batch):]
	}
	return r.Err()
}

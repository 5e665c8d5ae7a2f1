package huffman

import "fmt"

// maxChunk is the most bits that a ChunkTable reads at a time.
const maxChunk = 8

// A ChunkTable decodes a fixed number of bits at a time, whatever words they hold
// (Choueka, Klein and Perl). Each unfinished prefix of a word has a table, whose
// entries give the symbols that a chunk completes and the prefix that it leaves.
//
// For n words and chunks of k bits that is about n·2^k entries. It beats DecodeAll
// where words are short and the data is long enough to repay building them. It is
// safe for concurrent use.
type ChunkTable[S Symbol] struct {
	steps []step[S] // one prefix's table after another, the empty prefix first
	chunk uint
}

type step[S Symbol] struct {
	symbols [maxChunk]S
	next    uint32 // where the next table starts
	count   uint8  // how many symbols are complete
	spare   uint8  // bit i is set if a word ends with i bits of the chunk unread
	invalid bool   // the bits after the symbols start no word
}

// NewChunkTable returns the tables that decode a code in chunks of 1 to 8 bits.
func NewChunkTable[S Symbol](c *Code, chunk int) (*ChunkTable[S], error) {
	return newChunkTable[S](c.words, chunk)
}

func newChunkTable[S Symbol](words []entry, chunk int) (*ChunkTable[S], error) {
	if chunk < 1 || chunk > maxChunk {
		return nil, fmt.Errorf("huffman: chunks of %d bits, outside 1 to %d", chunk, maxChunk)
	}
	tree := growTree(words)
	if len(tree) >= 1<<(31-chunk) {
		return nil, fmt.Errorf("huffman: too many words for chunks of %d bits", chunk)
	}
	t := &ChunkTable[S]{make([]step[S], len(tree)<<chunk), uint(chunk)}
	for prefix := range tree {
		fillSteps(t.steps[prefix<<chunk:][:1<<chunk], tree, prefix, step[S]{}, chunk)
	}
	return t, nil
}

// growTree returns the inner nodes of a code's tree, the root first. A child is the
// index of a node, the complement of a symbol, or 0 if there is none.
func growTree(words []entry) [][2]int {
	tree := make([][2]int, 1, len(words))
	for symbol, word := range words {
		if word.length == 0 {
			continue
		}
		node := 0
		for rest := word.length - 1; rest > 0; rest-- {
			bit := word.value >> rest & 1
			if tree[node][bit] == 0 {
				tree[node][bit] = len(tree)
				tree = append(tree, [2]int{})
			}
			node = tree[node][bit]
		}
		tree[node][word.value&1] = ^symbol
	}
	return tree
}

// fillSteps fills the entries for all chunks that start alike: their common bits
// have yielded sofar and led to node.
func fillSteps[S Symbol](steps []step[S], tree [][2]int, node int, sofar step[S], chunk int) {
	if len(steps) == 1 {
		sofar.next = uint32(node) << chunk
		steps[0] = sofar
		return
	}
	half := len(steps) / 2
	for bit, child := range tree[node] {
		s := sofar
		switch {
		case child == 0 || s.invalid:
			s.invalid, child = true, 0
		case child < 0:
			s.symbols[s.count] = S(^child)
			s.count++
			s.spare |= uint8(half)
			child = 0
		}
		fillSteps(steps[bit*half:][:half], tree, child, s, chunk)
	}
}

// DecodeAll fills dst with symbols, and leaves the Reader just after the last one's
// word. It returns the Reader's Err, and stops soon after there is one.
func (t *ChunkTable[S]) DecodeAll(r *Reader, dst []S) error {
	steps, chunk := t.steps, t.chunk&63
	table := uint32(0)
	// No fill yields more symbols than it has bits, so this loop need not count them.
	for perFill := filled / chunk; len(dst) >= filled+maxChunk && r.Err() == nil; {
		r.fill()
		bits := r.bits
		for range perFill {
			s := &steps[table+uint32(bits>>((64-chunk)&63))]
			*(*[maxChunk]S)(dst) = s.symbols
			dst, table = dst[s.count:], s.next
			bits <<= chunk
			if s.invalid {
				r.err = ErrInvalid
			}
		}
		r.skip(perFill * chunk)
	}
	for len(dst) > 0 && r.Err() == nil {
		r.fill()
		s := &steps[table+uint32(r.bits>>(64-chunk))]
		if int(s.count) >= len(dst) {
			r.skip(chunk - s.unread(copy(dst, s.symbols[:])))
			break
		}
		if s.invalid {
			r.err = ErrInvalid
		}
		dst, table = dst[copy(dst, s.symbols[:s.count]):], s.next
		r.skip(chunk)
	}
	return r.Err()
}

// unread returns how many bits of the chunk follow its first n symbols.
func (s *step[S]) unread(n int) uint {
	bit := uint(maxChunk)
	for n > 0 {
		bit--
		n -= int(s.spare >> bit & 1)
	}
	return bit
}

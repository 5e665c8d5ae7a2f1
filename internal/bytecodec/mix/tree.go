package mix

import (
	"errors"

	"github.com/bilevel-codec/bilevel/context"
)

const (
	// firstLeaf is the node of byte 0. The inner nodes are below it, and 0 is the root.
	firstLeaf = 256
	// maxDepth is the most steps that a byte may take.
	maxDepth = 32
	// fittedFrom is the number of bytes from which a fitted tree repays its description.
	fittedFrom = 800
)

var errTree = errors.New("invalid tree of bytes")

// A tree spells each byte as a path of binary steps. Fitted to a block, it gives
// common bytes short paths: text takes under five steps a byte, not eight, and a
// step is what costs time. Unlike a Huffman tree it keeps the bytes in order, so that
// letters, digits and near numbers still share their first steps.
type tree struct {
	children [firstLeaf][2]uint16
	paths    [256]uint32 // by byte: its steps, the first one highest
	inner    uint16      // how many inner nodes there are
}

// code writes a tree that suits the counts of bytes, or reads one and ignores them.
func (t *tree) code(c *coder, counts *[256]uint32, total int) error {
	*t = tree{} // a matcher may ask for the path of a byte that is only in spans
	values := make([]byte, 0, 256)
	if !c.flag(total >= fittedFrom, 1<<15) {
		for value := range 256 {
			values = append(values, byte(value))
		}
		_, err := t.grow(values, 0, 0, func(values []byte) int { return len(values) / 2 })
		return err
	}

	var states [2]context.CloseState
	previous := 0
	for value, count := range counts {
		// A block of one value gets a second, so that there is a step to take.
		state := &states[previous]
		previous = 0
		if c.flag(count > 0 || int(counts[value^1]) == total, int(state.Probability())) {
			values, previous = append(values, byte(value)), 1
		}
		*state = state.Next(previous)
	}
	if len(values) < 2 {
		return errTree
	}
	_, err := t.grow(values, 0, 0, func(values []byte) int {
		return 1 + c.number(evenSplit(values, counts, total)-1, len(values)-1)
	})
	return err
}

// grow adds the subtree of values at the end of a path, and returns its top node.
// Split says how many values go to the side of bit 0.
func (t *tree) grow(values []byte, path uint32, depth int, split func([]byte) int) (node uint16, err error) {
	if len(values) == 1 {
		t.paths[values[0]] = path
		return firstLeaf + uint16(values[0]), nil
	}
	if depth == maxDepth {
		return 0, errTree
	}
	node = t.inner
	t.inner++
	at := split(values)
	for bit, side := range [2][]byte{values[:at], values[at:]} {
		t.children[node][bit], err = t.grow(side, path|uint32(bit)<<(maxDepth-1-depth), depth+1, split)
		if err != nil {
			return 0, err
		}
	}
	return node, nil
}

// evenSplit returns the cut of values that leaves the heavier side lightest. Every two
// such cuts at least halve a subtree's weight, and no value weighs under 1/16384 of
// the total, which keeps the tree within maxDepth.
func evenSplit(values []byte, counts *[256]uint32, total int) int {
	weight := func(value byte) int { return max(int(counts[value]), total>>14+1) }
	right := 0
	for _, value := range values[1:] {
		right += weight(value)
	}
	at, left := 1, weight(values[0])
	for ; at < len(values)-1 && left+weight(values[at]) < right; at++ {
		left, right = left+weight(values[at]), right-weight(values[at])
	}
	return at
}

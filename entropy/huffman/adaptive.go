package huffman

import (
	"fmt"
	"math/bits"
	"sort"
)

// maxAdaptiveLimit keeps weights within 32 bits, and so words within 64.
const maxAdaptiveLimit = 1 << 30

// An Adaptive code learns its weights from the symbols that pass through it (Faller,
// Gallager and Knuth), so it needs one pass and stores no lengths. It starts with an
// escape word alone. A symbol's first use is sent as the escape and a literal.
//
// One value serves one stream, in one direction.
type Adaptive struct {
	// nodes is the tree, heaviest first: the root, then pairs of siblings, of which
	// the one at the odd index is bit 0. The escape weighs nothing and is last.
	nodes  []node
	leaves []int32 // by symbol: its node, or 0 if it has none yet
	limit  uint32
}

type node struct {
	weight uint32
	parent int32 // belongs to the place, and stays when nodes are swapped
	child  int32 // the first of two children, or the complement of a leaf's symbol
}

// NewAdaptive returns a code for an alphabet of that many symbols. Whenever the
// weights add up to limit they are halved, so a lower limit forgets sooner. It must
// be at least twice the number of symbols, and at most 2^30.
func NewAdaptive(symbols, limit int) (*Adaptive, error) {
	if symbols < 1 || limit/2 < symbols || limit > maxAdaptiveLimit {
		return nil, fmt.Errorf("huffman: no adaptive code has %d symbols and a limit of %d", symbols, limit)
	}
	// The escape is the symbol after the alphabet's last.
	return &Adaptive{[]node{{child: ^int32(symbols)}}, make([]int32, symbols+1), uint32(limit)}, nil
}

func (a *Adaptive) escape() int { return len(a.leaves) - 1 }

// Encode writes a symbol and counts it. It panics if the alphabet lacks the symbol.
func (a *Adaptive) Encode(w *Writer, symbol int) {
	if leaf := a.leaves[:a.escape()][symbol]; leaf != 0 {
		a.writePath(w, leaf)
	} else {
		a.writePath(w, int32(len(a.nodes)-1))
		writeLiteral(w, symbol, a.escape())
		a.add(symbol)
	}
	a.count(symbol)
}

// Decode reads a symbol and counts it. Whatever the bits, it returns a symbol of the
// alphabet, and leaves any fault for the Reader's Err.
func (a *Adaptive) Decode(r *Reader) int {
	r.fill() // no word is longer than this makes ready, since weights are limited
	child := a.nodes[0].child
	for child > 0 {
		child = a.nodes[child+int32(r.bits>>63)].child
		r.skip(1)
	}
	symbol := int(^child)
	if symbol == a.escape() {
		if symbol = readLiteral(r, a.escape()); a.leaves[symbol] == 0 {
			a.add(symbol)
		} else {
			r.err = ErrInvalid
		}
	}
	a.count(symbol)
	return symbol
}

func (a *Adaptive) writePath(w *Writer, at int32) {
	var path uint64
	length := 0
	for ; at != 0; at = a.nodes[at].parent {
		path |= uint64(^at&1) << length
		length++
	}
	w.WriteBits(uint32(path>>32), max(length-32, 0))
	w.WriteBits(uint32(path), min(length, 32))
}

// add splits the escape into a leaf for the symbol and the escape.
func (a *Adaptive) add(symbol int) {
	last := int32(len(a.nodes) - 1)
	a.nodes = append(a.nodes, node{parent: last, child: ^int32(symbol)}, node{parent: last, child: a.nodes[last].child})
	a.nodes[last].child = last + 1
	a.leaves[symbol] = last + 1
}

// count adds one to each node from the symbol's leaf to the root. To keep the order,
// each first changes places with the foremost node of its weight. That can be its
// parent only for the escape's sibling, which the parent directly precedes.
func (a *Adaptive) count(symbol int) {
	nodes := a.nodes
	for at := a.leaves[symbol]; at != 0; at = nodes[at].parent {
		if weight := nodes[at].weight; nodes[at-1].weight == weight {
			foremost := int32(sort.Search(int(at), func(i int) bool { return nodes[i].weight <= weight }))
			if foremost != nodes[at].parent {
				nodes[at].child, nodes[foremost].child = nodes[foremost].child, nodes[at].child
				a.link(at)
				a.link(foremost)
				at = foremost
			}
		}
		nodes[at].weight++
	}
	if nodes[0].weight++; nodes[0].weight >= a.limit {
		a.rescale()
	}
}

// link tells a node's children, or its symbol, where it now is.
func (a *Adaptive) link(at int32) {
	if child := a.nodes[at].child; child > 0 {
		a.nodes[child].parent, a.nodes[child+1].parent = at, at
	} else {
		a.leaves[^child] = at
	}
}

// rescale halves the leaves, rounding up. That can break the order of the inner
// nodes, so it builds the tree again, from the lightest node to the root. A tie goes
// to the inner node, which keeps the escape's parent next to its children.
func (a *Adaptive) rescale() {
	nodes := a.nodes
	leaves := make([]node, 0, len(nodes)/2+1)
	for i := range nodes {
		if n := nodes[len(nodes)-1-i]; n.child < 0 {
			leaves = append(leaves, node{weight: (n.weight + 1) / 2, child: n.child})
		}
	}
	pair := int32(len(nodes) - 2) // the lightest siblings that have no parent yet
	for at := int32(len(nodes) - 1); at >= 0; at-- {
		if pair > at && (len(leaves) == 0 || nodes[pair].weight+nodes[pair+1].weight <= leaves[0].weight) {
			nodes[at] = node{weight: nodes[pair].weight + nodes[pair+1].weight, child: pair}
			pair -= 2
		} else {
			nodes[at], leaves = leaves[0], leaves[1:]
		}
		a.link(at)
	}
}

// literalSizes splits an alphabet of 2^m + r symbols. The first 2r have literals of
// m+1 bits, and the others of m bits.
func literalSizes(symbols int) (m, r int) {
	m = bits.Len(uint(symbols)) - 1
	return m, symbols - 1<<m
}

func writeLiteral(w *Writer, symbol, symbols int) {
	if m, r := literalSizes(symbols); symbol < 2*r {
		w.WriteBits(uint32(symbol), m+1)
	} else {
		w.WriteBits(uint32(symbol-r), m)
	}
}

func readLiteral(from *Reader, symbols int) int {
	m, r := literalSizes(symbols)
	value := int(from.ReadBits(m))
	if value < r {
		return 2*value + int(from.ReadBits(1))
	}
	return value + r
}

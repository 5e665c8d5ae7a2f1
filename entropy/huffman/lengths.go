package huffman

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// maxTotal bounds the sum of weights. Package-merge adds a weight once for each bit
// of its word, and that must fit 64 bits too.
const maxTotal = math.MaxUint64 / (2 * MaxLength)

// Lengths returns the length of each symbol's word in the best binary code that has
// no word longer than limit, which is from 1 to MaxLength. Where the limit does not
// bind, it is the Huffman code of least variance and height.
//
// A symbol of weight 0 has no word, and length 0. A lone symbol has length 1.
func Lengths(weights []uint64, limit int) ([]uint8, error) {
	leaves, err := sortLeaves(weights)
	if err != nil {
		return nil, err
	}
	if limit < 1 || limit > MaxLength {
		return nil, fmt.Errorf("huffman: the limit on length is %d, outside 1 to %d", limit, MaxLength)
	}
	if uint64(len(leaves)) > 1<<limit {
		return nil, fmt.Errorf("huffman: %d symbols do not fit in words of %d bits", len(leaves), limit)
	}
	depths := mergeLightest(leaves, 2)
	if len(depths) > 0 && int(depths[0]) > limit {
		depths = packageMerge(leaves, limit)
	}
	return bySymbol(leaves, depths, len(weights)), nil
}

// RadixLengths is like Lengths for a code whose digits take radix values, and with
// no limit on length.
func RadixLengths(weights []uint64, radix int) ([]uint8, error) {
	if radix < 2 {
		return nil, fmt.Errorf("huffman: the radix is %d, below 2", radix)
	}
	leaves, err := sortLeaves(weights)
	if err != nil {
		return nil, err
	}
	return bySymbol(leaves, mergeLightest(leaves, radix), len(weights)), nil
}

type leaf struct {
	weight uint64
	symbol int
}

// sortLeaves returns the symbols that have weight, lightest first. Of two equal ones
// the later comes first, so that its word is never the shorter.
func sortLeaves(weights []uint64) ([]leaf, error) {
	leaves := make([]leaf, 0, len(weights))
	var total uint64
	for symbol, weight := range weights {
		if weight > maxTotal-total {
			return nil, errors.New("huffman: the weights add up to 2^58 or more")
		}
		if total += weight; weight > 0 {
			leaves = append(leaves, leaf{weight, symbol})
		}
	}
	slices.SortFunc(leaves, func(a, b leaf) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), b.symbol-a.symbol)
	})
	return leaves, nil
}

func bySymbol(leaves []leaf, depths []uint8, symbols int) []uint8 {
	lengths := make([]uint8, symbols)
	for i, l := range leaves {
		lengths[l.symbol] = depths[i]
	}
	return lengths
}

// mergeLightest returns each leaf's depth in the Huffman tree. Inner nodes arise in
// order of weight, so the lightest node always heads one of two queues. A tie goes
// to the leaf, which keeps the variance least.
func mergeLightest(leaves []leaf, radix int) []uint8 {
	n := len(leaves)
	if n < 2 {
		return slices.Repeat([]uint8{1}, n)
	}
	parent := make([]int, 2*n) // the leaves, then the inner nodes
	inner := make([]uint64, 0, n)
	nextLeaf, nextInner := 0, 0
	// The first merge takes fewer nodes, as if zero weights had filled it up.
	for take := 2 + (n-2)%(radix-1); nextLeaf < n || nextInner < len(inner)-1; take = radix {
		var sum uint64
		for range take {
			if nextLeaf < n && (nextInner == len(inner) || leaves[nextLeaf].weight <= inner[nextInner]) {
				sum += leaves[nextLeaf].weight
				parent[nextLeaf] = n + len(inner)
				nextLeaf++
			} else {
				sum += inner[nextInner]
				parent[n+nextInner] = n + len(inner)
				nextInner++
			}
		}
		inner = append(inner, sum)
	}
	depths := make([]uint8, n+len(inner))
	for node := len(depths) - 2; node >= 0; node-- {
		depths[node] = depths[parent[node]] + 1
	}
	return depths[:n]
}

// packageMerge returns each leaf's depth in the best tree no higher than limit
// (Larmore and Hirschberg). Each level lists, by weight, the leaves and the pairs
// of the level below. The tree is the first 2n-2 items of the top level, and a leaf
// is as deep as the number of times that they contain it.
func packageMerge(leaves []leaf, limit int) []uint8 {
	n := len(leaves)
	isLeaf := make([][]bool, limit)
	var below, items []uint64
	for level := range isLeaf {
		isLeaf[level] = make([]bool, n+len(below)/2)
		items = items[:0]
		rest, pairs := leaves, below
		for i := range isLeaf[level] {
			if len(pairs) < 2 || len(rest) > 0 && rest[0].weight <= pairs[0]+pairs[1] {
				isLeaf[level][i] = true
				items, rest = append(items, rest[0].weight), rest[1:]
			} else {
				items, pairs = append(items, pairs[0]+pairs[1]), pairs[2:]
			}
		}
		below, items = items, below
	}
	depths := make([]uint8, n)
	taken := 2*n - 2
	for _, level := range slices.Backward(isLeaf) {
		leavesTaken := 0
		for _, is := range level[:taken] {
			if is {
				depths[leavesTaken]++
				leavesTaken++
			}
		}
		taken = 2 * (taken - leavesTaken)
	}
	return depths
}

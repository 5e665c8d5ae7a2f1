//go:build train

package grouped

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/entropy/huffman"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/stripe"
)

const (
	// unit is the weight of one byte that was seen.
	unit = 1 << 10
	// borrowed is how many bytes' worth of wider contexts a context starts with:
	// smoothness against detail.
	borrowed = 16
	// rounds is how often the shapes are refitted; by then they barely move.
	rounds = 30
)

// Train returns the trained codes of the method huffman.
func Train(pages []*bitmap.Bitmap, log io.Writer) (map[string][]byte, error) {
	counts := make([][256]int64, contexts)
	for _, page := range pages {
		e := encoder{counts: counts}
		e.encode(stripe.Whole(page))
	}

	rankings, weights := make([]ranking, contexts), make([][ranks]int64, contexts)
	for i, w := range smooth(counts) {
		rankings[i], weights[i] = rankSymbols(&w)
	}
	lengths, chosen := fitShapes(weights)

	tables := slices.Concat(lengths...)
	for i, r := range rankings {
		r[escape] = byte(chosen[i])
		tables = append(tables, r[:]...)
	}
	fmt.Fprintf(log, "huffman: %d contexts and %d shapes from %d pages\n", contexts, shapes, len(pages))
	return map[string][]byte{"imagecodec/internal/grouped/huffman.tables": tables}, nil
}

// smooth weighs each byte in each context. A group's context borrows from those
// with the same 11 pixels, and they from all groups after the same colour.
func smooth(counts [][256]int64) [][256]int64 {
	const pixels = 1 << 11
	byPixels, byLeft := make([][256]int64, pixels), make([][256]int64, 2)
	for i := range intactContexts {
		for symbol, n := range counts[i] {
			byPixels[i%pixels][symbol] += n
			byLeft[i%2][symbol] += n
		}
	}
	var even [256]int64
	for symbol := range even {
		even[symbol] = 1
	}
	weights := make([][256]int64, len(counts))
	for i := range counts {
		prior := even
		if i < intactContexts {
			prior = blend(&byPixels[i%pixels], blend(&byLeft[i%2], even))
		}
		weights[i] = blend(&counts[i], prior)
	}
	return weights
}

func blend(counts *[256]int64, prior [256]int64) (weights [256]int64) {
	var total int64
	for _, n := range prior {
		total += n
	}
	for symbol, n := range counts {
		weights[symbol] = n*unit + prior[symbol]*borrowed*unit/total
	}
	return weights
}

// rankSymbols returns a context's ranking, and the weight of each rank.
func rankSymbols(weights *[256]int64) (r ranking, byRank [ranks]int64) {
	order := make([]byte, 256)
	for i := range order {
		order[i] = byte(i)
	}
	slices.SortStableFunc(order, func(a, b byte) int { return cmp.Compare(weights[b], weights[a]) })
	for rank, symbol := range order {
		byRank[min(rank, escape)] += weights[symbol]
	}
	return ranking(order), byRank
}

// fitShapes returns the shapes' lengths and each context's shape. It adds one shape
// at a time, for the context that is served worst, and then in turn moves contexts
// to their best shape and fits shapes to their contexts.
func fitShapes(weights [][ranks]int64) (lengths [][]uint8, chosen []int) {
	ideal := make([]int64, len(weights))
	for i := range weights {
		ideal[i] = cost(&weights[i], bestShape(&weights[i]))
	}
	chosen = make([]int, len(weights))
	worst := 0
	for range shapes + rounds {
		if len(lengths) < shapes {
			lengths = append(lengths, bestShape(&weights[worst]))
		}
		sums, most := make([][ranks]int64, len(lengths)), int64(0)
		for i := range weights {
			least := cost(&weights[i], lengths[chosen[i]])
			for shape, l := range lengths {
				if c := cost(&weights[i], l); c < least {
					least, chosen[i] = c, shape
				}
			}
			if least-ideal[i] > most {
				worst, most = i, least-ideal[i]
			}
			for rank, w := range weights[i] {
				sums[chosen[i]][rank] += w
			}
		}
		for shape := range lengths {
			lengths[shape] = bestShape(&sums[shape])
		}
	}
	return lengths, chosen
}

// bestShape returns the lengths of the best code that has a word for every rank.
func bestShape(weights *[ranks]int64) []uint8 {
	positive := make([]uint64, ranks)
	for rank, w := range weights {
		positive[rank] = uint64(w) + 1
	}
	return must(huffman.Lengths(positive, longestWord))
}

func cost(weights *[ranks]int64, lengths []uint8) (bits int64) {
	for rank, w := range weights {
		bits += w * int64(lengths[rank])
	}
	return bits
}

package mix

import (
	"sync"

	"github.com/bilevel-codec/bilevel/context"
)

// A history sums up in one byte the bits that have followed a context: about how
// many zeros and ones, and which came last. A bit discounts the count of the other
// kind, so a history favours the recent past. History 0 has seen nothing.
type history = uint8

// historyTable describes every history.
type historyTable struct {
	next   [256][2]history // after a 0 and after a 1
	logits [256]int32      // what its counts say of the next bit
}

// mostOfOneKind bounds the larger count of a history, by its smaller count. It
// spends the 256 histories on long runs, where one more bit says the most.
var mostOfOneKind = [...]uint8{44, 28, 16, 11, 9, 8, 7}

// mostAfterChange bounds what is left of a count after a bit of the other kind. Less
// suits data that changes, and more suits data that is steady.
const mostAfterChange = 7

// histories numbers the histories in the order in which a breadth-first search finds
// them, so a low number stands for a context that is seldom seen.
var histories = sync.OnceValue(func() *historyTable {
	type tally struct {
		counts [2]uint8
		last   uint8
	}
	t := new(historyTable)
	found := make([]tally, 1, 256)
	var numbers [48][48][2]history
	for h := 0; h < len(found); h++ {
		t.logits[h] = estimate(found[h].counts)
		for bit := range uint8(2) {
			n := tally{countBit(found[h].counts, bit), bit}
			number := &numbers[n.counts[0]][n.counts[1]][n.last]
			if *number == 0 {
				*number = history(len(found))
				found = append(found, n)
			}
			t.next[h][bit] = *number
		}
	}
	return t
})

// countBit adds a bit to the counts of a history.
func countBit(counts [2]uint8, bit uint8) [2]uint8 {
	same, other := counts[bit]+1, counts[1-bit]
	if other > 2 {
		other = min(other/2+1, mostAfterChange)
	}
	for int(min(same, other)) >= len(mostOfOneKind) || max(same, other) > mostOfOneKind[min(same, other)] {
		if other > 0 {
			other--
		} else {
			same--
		}
	}
	counts[bit], counts[1-bit] = same, other
	return counts
}

// estimate returns the logit of a 1, after adding a little to both counts: less
// where only one kind of bit has been seen, since such a context tends to stay so.
func estimate(counts [2]uint8) int32 {
	zeros, ones := 8*uint32(counts[0])+1, 8*uint32(counts[1])+1
	if counts[0] > 0 && counts[1] > 0 {
		zeros, ones = zeros+6, ones+6
	}
	return context.Stretch(uint16(ones << 16 / (zeros + ones)))
}

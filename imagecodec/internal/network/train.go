//go:build train

package network

import (
	"math/rand/v2"

	"github.com/bilevel-codec/bilevel/context"
)

// Schedule says how long and how fast a network is trained.
type Schedule struct {
	Steps int   // examples shown
	Rate  int32 // at the start; it falls in a straight line to nothing
}

// Train returns a network fitted to examples, each of which is its features followed
// by its bit. The result depends on nothing but the arguments. It shuffles examples.
func Train(s Shape, examples []byte, schedule Schedule) *Net {
	const (
		inputSpread    = 256 // of the first weights, which only have to differ
		selectorSpread = 768
		smallMiss      = 2048
	)
	n, random := New(s), rand.NewPCG(1, 2)
	size := s.features() + 1
	count := len(examples) / size
	if count == 0 {
		return n
	}
	shuffle(examples, size, random)
	for block := range s.Width / lanes {
		for f := range s.features() {
			var shared row
			for i := range shared {
				if f >= s.Inputs {
					shared[i] = int16((int(random.Uint64()%(2*selectorSpread+1)) - selectorSpread) * 2 / s.Selectors)
				}
			}
			for value := range 256 {
				r := n.row(block, f, uint8(value))
				*r = shared
				for i := 0; f < s.Inputs && i < lanes; i++ {
					r[i] = int16(random.Uint64()%(2*inputSpread+1)) - inputSpread
				}
			}
		}
	}
	n.dropUnseenInputs(examples)

	pace := Pace{Least: smallMiss}
	for step := range schedule.Steps {
		example := examples[step%count*size:][:size]
		copy(n.Features[:], example[:size-1])
		miss := int32(example[size-1])<<16 - int32(context.Squash(n.Predict()))
		if miss = pace.Due(miss); miss != 0 {
			n.Learn(miss, 1+int32(int64(schedule.Rate)*int64(schedule.Steps-step)/int64(schedule.Steps)))
		}
	}
	return n
}

func shuffle(examples []byte, size int, random *rand.PCG) {
	held := make([]byte, size)
	for i := len(examples)/size - 1; i > 0; i-- {
		j := int(random.Uint64() % uint64(i+1))
		a, b := examples[i*size:][:size], examples[j*size:][:size]
		copy(held, a)
		copy(a, b)
		copy(b, held)
	}
}

// dropUnseenInputs zeroes the rows that too few examples use to outgrow their
// random start.
func (n *Net) dropUnseenInputs(examples []byte) {
	const enough, sample = 50, 2_000_000
	size := n.shape.features() + 1
	seen := make([][256]int, n.shape.Inputs)
	for i := range min(len(examples)/size, sample) {
		for f := range seen {
			seen[f][examples[i*size+f]]++
		}
	}
	for f := range seen {
		for value, times := range seen[f] {
			for block := 0; times < enough && block < n.shape.Width/lanes; block++ {
				*n.row(block, f, uint8(value)) = row{}
			}
		}
	}
}

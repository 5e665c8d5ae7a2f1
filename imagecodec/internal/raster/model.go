package raster

import (
	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/internal/jot"
)

const (
	depth    = 5  // the most rows above that a context reaches
	maxAbove = 15 // the most pixels that it has there
	maxLeft  = 4  // and to the left
)

// parentPixels is how many of the pixels above, the nearest, have trained states:
// the size of the table against a better start.
const parentPixels = 13

// block holds the states of the contexts that differ only to the left.
type block [1 << maxLeft]context.CloseState

// cell is what the states with one high byte share, as the pixel loops need it.
// A surprise is coded as a 1.
type cell struct {
	expectedCost, surpriseExtra uint16             // in jots; a surprise costs both
	expectedStep, surpriseStep  context.CloseState // what is added to a state
}

// model is what has been learnt so far. It holds no pointer, so that the garbage
// collector leaves it alone.
//
// A page meets few of the possible contexts, and memory costs time when it is first
// touched. So a block is made only when its pixels above are first seen.
type model struct {
	cells     [256]cell
	blocks    [1<<maxAbove + 1]block // the first is not used
	directory [1 << maxAbove]uint16  // by the pixels above, the index of their block, or 0
	used      uint16                 // the index of the last block made
	flags     [flagCount]context.CloseState
	above     context.Neighbourhood
}

func newModel(d *design) *model {
	m := new(model)
	if d.above != nil {
		above, err := context.NewNeighbourhood(d.above...)
		if err != nil {
			panic(err)
		}
		m.above = *above
	}
	for i := range m.cells {
		s := context.CloseState(i << 8)
		rung := jot.Rung16(min(int(s.Probability()), 1<<15-1))
		m.cells[i] = cell{rung.Zero, rung.One - rung.Zero, s.Next(0) - s, s.Next(1) - s}
	}
	if d.trained != "" {
		for i := range m.flags {
			m.flags[i] = unpack(d.trained[i])
		}
	}
	return m
}

// makeBlock starts the contexts that have those pixels above.
//
//go:noinline
func (m *model) makeBlock(above int, trained string) {
	m.used++
	m.directory[above] = m.used
	if trained != "" {
		b := &m.blocks[m.used]
		parent := trained[len(m.flags)+above%(1<<parentPixels)*len(b):][:len(b)]
		for i := range b {
			b[i] = unpack(parent[i])
		}
	}
}

// unpack returns the state that a byte of the trained table stands for: the bit
// that it expects, and above that its high byte.
func unpack(b byte) context.CloseState {
	return context.CloseState(b>>1)<<8 | 0x80 | context.CloseState(b&1)
}

package main

import "math"

// The close-following machine keeps two counts: of the surprises that a context
// has seen, and of all its bits. A level is one value of the first; it is cut
// into cells, each a range of the second; and a cell into places.
const (
	closeCells = 256
	places     = 128
)

// The tuned shape of the close-following machine.
var (
	// surprises is the count at each level. The first is the prior; the last
	// trades following a change against noise in the estimate.
	surprises = []float64{0.4, 1.3, 2.3, 4, 7, 12}
	// longest caps the count of all bits, and so the cells that a level takes.
	longest = 640.0
	// cellWidth is a cell's range, as a logarithm of the odds: precision against cells.
	cellWidth = 0.15
)

// cell is what the states of one cell share.
type cell struct {
	probability int    // of a surprise, in 65536ths
	steps       [2]int // added to the state after the likelier bit, and after a surprise
}

// level is a run of cells. The i'th holds the counts from edges[i] to edges[i+1].
type level struct {
	surprises float64
	first     int
	edges     []float64
}

func (l level) cells() int { return len(l.edges) - 1 }

// place returns where a count lies, in places from the start of the machine.
func (l level) place(count float64) float64 {
	i := 0
	for i < l.cells()-1 && count >= l.edges[i+1] {
		i++
	}
	return places * (float64(l.first+i) + (count-l.edges[i])/(l.edges[i+1]-l.edges[i]))
}

// step returns the change of state that takes the middle of a cell to that count,
// or as near as keeps all the cell's states within the level.
func (l level) step(from int, count float64) int {
	to := int(math.Round(l.place(count))) - places/2
	to = max(l.first*places, min(to, (l.first+l.cells()-1)*places))
	return 2 * (to - from*places)
}

func closeLevels() []level {
	levels, first := make([]level, len(surprises)), 1 // Cell 0 is the start.
	for i, n := range surprises {
		edges := []float64{2 * n}
		for count := 2 * n; count < longest; {
			// One more bit must move a state by a whole number of places.
			count += places / math.Ceil(places/(cellWidth*(count-n)))
			edges = append(edges, count)
		}
		levels[i] = level{n, first, edges}
		first += levels[i].cells()
	}
	return levels
}

func closeMachine() []cell {
	levels := closeLevels()
	second := levels[0].step(0, 2*surprises[0]+1)
	cells := []cell{{1 << 15, [2]int{second, second + 1}}}
	for i, l := range levels {
		for c := range l.cells() {
			count := (l.edges[c] + l.edges[c+1]) / 2
			// Levels lie more than one surprise apart, so only some cells lead up.
			next := levels[min(i+1, len(levels)-1)]
			if gap := int(math.Round(next.surprises - l.surprises)); gap > 1 && c%gap != 0 {
				next = l
			}
			likely := l.step(len(cells), count+1)
			if c == l.cells()-1 && i > 0 {
				// The count is full: keep the estimate, and forget some of its evidence.
				lower := levels[i-1]
				likely = lower.step(len(cells), (count+1)*lower.surprises/l.surprises)
			}
			// A surprise at even odds turns the likelier bit, which is the state's lowest.
			p, turn := (l.surprises+1)/(count+1), 0
			if p > 0.5 || c == 0 {
				p, turn = min(1-p, 0.5), 1
			}
			cells = append(cells, cell{
				int(math.Round(65536 * l.surprises / count)),
				[2]int{likely, next.step(len(cells), next.surprises/p) + turn},
			})
		}
	}
	return cells
}

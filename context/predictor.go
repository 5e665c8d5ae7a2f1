package context

//go:generate go run ./internal/generate

// CloseState is a state of the finite-state predictor that follows its data
// closely. It learns fast at first, and then remembers about a dozen surprises, or
// some 700 bits if that is less. So it suits contexts that are nearly certain as
// well as those that are not. The zero value has seen nothing, and no bit leads
// back to it.
//
// The lowest bit of a state is the bit that it expects. States with the same high
// byte are equally sure of it, and a bit that is expected, or one that is not, adds
// the same to each of them. A coder can therefore tabulate its rungs by high byte.
type CloseState uint16

// closeCell is what the states with one high byte share.
type closeCell struct {
	probability [2]uint16 // by the bit expected
	step        [2]uint16 // after the bit expected, and after the other
}

// Probability returns the chance of a 1, in 65536ths.
func (s CloseState) Probability() uint16 { return closeCells[s>>8].probability[s&1] }

// Next returns the state after a bit, 0 or 1.
func (s CloseState) Next(bit int) CloseState {
	return s + CloseState(closeCells[s>>8].step[(int(s)^bit)&1])
}

// CheapState is a state of the finite-state predictor that takes one byte, and one
// table read to update. It counts its first dozen bits and then remembers about
// the last twenty, so it is never surer than 250 to 1. The zero value has seen
// nothing.
type CheapState uint8

type cheapEntry struct {
	probability uint16
	next        [2]CheapState
}

// Probability returns the chance of a 1, in 65536ths.
func (s CheapState) Probability() uint16 { return cheapStates[s].probability }

// Next returns the state after a bit, 0 or 1.
func (s CheapState) Next(bit int) CheapState { return cheapStates[s].next[bit&1] }

package main

import "math"

// The cheap machine counts a context's first bits exactly, and then keeps a moving
// average. Half of its 256 states expect a 0; their mirror images expect a 1.
const (
	// counted is how many bits are counted: quick learning against range.
	counted = 11
	// prior is added to both counts.
	prior = 0.4
	// keep is the share of the average that survives a bit: noise against following a change.
	keep = 1 - 1.0/18
)

// cheapState is a state of the cheap machine.
type cheapState struct {
	probability int // of a 1, in 65536ths
	next        [2]int
}

func cheapMachine() []cheapState {
	type counts struct{ common, rare int }
	var early []counts
	index := map[counts]int{}
	for total := range counted + 1 {
		for rare := range total/2 + 1 {
			index[counts{total - rare, rare}] = len(early)
			early = append(early, counts{total - rare, rare})
		}
	}
	estimate := func(c counts) float64 {
		return (float64(c.rare) + prior) / (float64(c.common+c.rare) + 2*prior)
	}
	// averaging returns the state whose average is nearest to p, the chance of a 1.
	averaging := func(p float64) int {
		k := int(math.Round(math.Log(2*min(p, 1-p))/math.Log(keep) - 0.5))
		state := 2 * min(len(early)+max(k, 0), 127)
		if p > 0.5 {
			state++
		}
		return state
	}
	counting := func(c counts) int {
		switch {
		case c.common+c.rare > counted:
			return averaging(estimate(c))
		case c.rare > c.common:
			return 2*index[counts{c.rare, c.common}] + 1
		}
		return 2 * index[c]
	}

	var states []cheapState
	for i := range 128 {
		p := 0.5 * math.Pow(keep, float64(i-len(early))+0.5)
		next := [2]int{averaging(p * keep), averaging(1 - (1-p)*keep)}
		if i < len(early) {
			c := early[i]
			p = estimate(c)
			next = [2]int{counting(counts{c.common + 1, c.rare}), counting(counts{c.common, c.rare + 1})}
		}
		n := int(math.Round(65536 * p))
		states = append(states, cheapState{n, next}, cheapState{65536 - n, [2]int{next[1] ^ 1, next[0] ^ 1}})
	}
	return states
}

//go:build !purego

package network

func (n *Net) forward() int32 { return forwardNEON(n) }

func (n *Net) backward(inputStep, selectorStep, dither int16) {
	backwardNEON(n, inputStep, selectorStep, dither)
}

//go:noescape
func forwardNEON(n *Net) int32

// backwardNEON equals its twin unless a step is -32768, which no rate within bounds gives.
//
//go:noescape
func backwardNEON(n *Net, inputStep, selectorStep, dither int16)

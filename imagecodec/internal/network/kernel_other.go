//go:build (!amd64 && !arm64) || purego

package network

func (n *Net) forward() int32 { return n.forwardPlain() }

func (n *Net) backward(inputStep, selectorStep, dither int16) {
	n.backwardPlain(inputStep, selectorStep, dither)
}

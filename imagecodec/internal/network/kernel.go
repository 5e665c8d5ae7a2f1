package network

import "math"

// forwardPlain fills the two sums and returns their dot product.
func (n *Net) forwardPlain() (dot int32) {
	hidden, output := n.hidden[:n.shape.Width], n.output[:n.shape.Width]
	n.sumRows(hidden, 0, n.shape.Inputs)
	n.sumRows(output, n.shape.Inputs, n.shape.features())
	for i := range hidden {
		hidden[i] &^= hidden[i] >> 15
		dot += int32(hidden[i]) * int32(output[i])
	}
	return dot
}

func (n *Net) sumRows(sum []int16, from, to int) {
	copy(sum, n.row(from, n.Features[from]))
	for f := from + 1; f < to; f++ {
		addRow(sum, n.row(f, n.Features[f]))
	}
}

// backwardPlain moves the inputs' rows along the output weights, where their unit
// is active, and the selectors' rows along the hidden units.
func (n *Net) backwardPlain(inputStep, selectorStep, dither int16) {
	var forInputs, forSelectors [Wide]int16
	for i, h := range n.hidden[:n.shape.Width] {
		active := -h >> 15
		forInputs[i] = (scale(n.output[i], inputStep) + dither>>(SelectorFraction-InputFraction)) >> InputFraction & active
		forSelectors[i] = (scale(h, selectorStep) + dither) >> SelectorFraction
	}
	for f := range n.shape.Inputs {
		addRow(n.row(f, n.Features[f]), forInputs[:])
	}
	for f := n.shape.Inputs; f < n.shape.features(); f++ {
		addRow(n.row(f, n.Features[f]), forSelectors[:])
	}
}

// scale multiplies by a fraction in 32768ths, and rounds.
func scale(v, by int16) int16 { return int16((int32(v)*int32(by) + 1<<14) >> 15) }

// addRow saturates. A sum that wrapped would wake a unit that is far from active, and
// learning from that drives its weights further out.
func addRow(dst, src []int16) {
	src = src[:len(dst)]
	for i := range dst {
		sum := int32(dst[i]) + int32(src[i])
		if sum != int32(int16(sum)) {
			sum = sum>>31 ^ math.MaxInt16
		}
		dst[i] = int16(sum)
	}
}

package context

// UnitWeight is the weight with which a Mixer passes an input on unchanged.
const UnitWeight = 1 << 24

const (
	// lanes is how many inputs one vector holds. Inputs and weight sets are padded
	// with zeros to a multiple of it.
	lanes = 8
	// A weight's low weightShift bits only gather small updates; the next
	// weightShift are the fraction by which an input is multiplied.
	weightShift = 12
	// An update is miss*Rate*input/65536. It is divided in two stages, so that no
	// product passes 32 bits.
	rateShift, stepShift = 9, 7
)

// A Mixer joins several predictions of one bit into a better one. It takes a
// weighted sum of their logits, and learns the weights from each bit by gradient
// descent on the code length. It holds several sets of weights, so that a context
// can choose one; any number of sets may mix the same inputs.
//
// Results are the same on every processor.
type Mixer struct {
	// Inputs holds the logits to mix, each within ±MaxLogit. Set its elements
	// before Mix, and leave them unchanged until Update.
	Inputs []int32
	// Rate is the learning rate in 65536ths, from 0 to 4095. A high rate follows
	// changes quickly, and a low one settles closer to the best weights.
	Rate int32

	padded  []int32 // Inputs and its padding
	weights []int32 // the sets one after another, each as long as padded
}

// NewMixer returns a mixer whose every set starts by averaging the inputs.
// It panics unless there is at least one input and one set.
func NewMixer(inputs, sets int) *Mixer {
	if inputs < 1 || sets < 1 {
		panic("context: a mixer needs at least one input and one set of weights")
	}
	width := (inputs + lanes - 1) &^ (lanes - 1)
	m := &Mixer{Rate: 256, padded: make([]int32, width), weights: make([]int32, width*sets)}
	m.Inputs = m.padded[:inputs:inputs]
	for i := range inputs {
		m.weights[i] = UnitWeight / int32(inputs)
	}
	for done := width; done < len(m.weights); done *= 2 {
		copy(m.weights[done:], m.weights[:done])
	}
	return m
}

// Weights returns one set's weights, in the order of the inputs. They are not a
// copy: read them to save what was learned, write them to start from it.
func (m *Mixer) Weights(set int) []int32 {
	return m.set(set)[:len(m.Inputs):len(m.Inputs)]
}

func (m *Mixer) set(set int) []int32 {
	start := set * len(m.padded)
	return m.weights[start : start+len(m.padded)]
}

// Mix returns the logit that one set of weights makes of the inputs.
func (m *Mixer) Mix(set int) int32 {
	var sum int32
	if weights := m.set(set); m.vector() {
		sum = dotVector(&m.padded[0], &weights[0], len(weights))
	} else {
		sum = dot(m.Inputs, weights)
	}
	return clampLogit(sum >> weightShift)
}

// Update teaches one set of weights. The miss is how far the bit lay above that
// set's prediction: bit<<16 - Squash(Mix(set)). Leaving out the call when the miss
// is small saves time and costs little.
func (m *Mixer) Update(set int, miss int32) {
	if -1 <= miss && miss <= 1 {
		return // Squash can come no closer, so the weights would grow without end
	}
	step := (miss*m.Rate + 1<<(rateShift-1)) >> rateShift
	if weights := m.set(set); m.vector() {
		learnVector(&m.padded[0], &weights[0], len(weights), step)
	} else {
		learn(m.Inputs, weights, step)
	}
}

// vector reports whether to use vector instructions, which do not repay their call
// for a few inputs.
func (m *Mixer) vector() bool { return len(m.Inputs) > 6 && haveMixerVectors() }

func dot(inputs, weights []int32) (sum int32) {
	weights = weights[:len(inputs)]
	for i, x := range inputs {
		sum += x * (weights[i] >> weightShift)
	}
	return sum
}

func learn(inputs, weights []int32, step int32) {
	weights = weights[:len(inputs)]
	for i, x := range inputs {
		weights[i] += (x*step + 1<<(stepShift-1)) >> stepShift
	}
}

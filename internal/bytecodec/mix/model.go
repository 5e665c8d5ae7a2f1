package mix

import (
	"math/bits"

	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/internal/jot"
)

const (
	maxMatchers  = 2
	maxInputs    = allContexts + maxMatchers
	maxSelectors = 5

	// biasBits is the fraction that a bias has beyond a logit's.
	biasBits = 14
	// A learning rate's boost has halved after a set of weights has had this many
	// updates, or the biases have seen this many bytes.
	weightHalving, biasHalving = 300, 4000
)

// A matcher's input is told by a state: 0 if it has no guess or the steps so far have
// refuted it, and otherwise guessing + 2*grade + the bit that it expects.
const guessing = 2 * grades

// A cell is what one input says in one state. The mixer weighs the logit, which is
// fixed, and the bias is added to the mixer's result. Biases learn from the final
// miss, so each holds what the other inputs fail to say.
type cell struct{ logit, bias int32 }

// A model predicts each step of each byte, and learns from it.
type model struct {
	coder
	size      *Size
	histories *historyTable
	tree      tree
	table     slotTable
	matchers  [maxMatchers]matcher
	features  features
	coded     int32 // how many bytes

	mixer    *context.Mixer
	updates  []int32     // by set of weights
	cells    [][256]cell // by kind of data, then input, then state
	nodeBias [kinds][firstLeaf]int32
}

// reset readies the model for that many bytes, to which it sizes its tables.
func (m *model) reset(s *Size, bytes int) {
	inputs, sets := s.contexts+len(s.matchOrders), s.selectors*kinds*256
	if m.size != s {
		m.mixer = context.NewMixer(inputs, sets)
	}
	m.size, m.histories, m.coded = s, histories(), 0
	m.features, m.nodeBias = features{}, [kinds][firstLeaf]int32{}
	m.table.reset(min(1<<bits.Len(uint((bytes+64)*s.room)), s.table))
	for i, order := range s.matchOrders {
		m.matchers[i].reset(order, bytes)
	}

	var ofContext, ofMatcher [256]cell
	for h, logit := range m.histories.logits {
		ofContext[h].logit = logit
	}
	for grade := range int32(grades) {
		ofMatcher[guessing+2*grade].logit = -gradeLogit(grade)
		ofMatcher[guessing+2*grade+1].logit = gradeLogit(grade)
	}
	m.cells = append(m.cells[:0], make([][256]cell, kinds*inputs)...)
	for i := range m.cells {
		if m.cells[i] = ofContext; i%inputs >= s.contexts {
			m.cells[i] = ofMatcher
		}
	}

	// The chosen sets are added up. Together they start by giving the contexts one
	// and a half times their mean, and each matcher a quarter.
	m.updates = append(m.updates[:0], make([]int32, sets)...)
	first := m.mixer.Weights(0)
	for i := range first {
		if first[i] = context.UnitWeight / 4; i < s.contexts {
			first[i] = context.UnitWeight * 3 / 2 / int32(s.contexts)
		}
		first[i] /= int32(s.selectors)
	}
	for set := 1; set < sets; set++ {
		copy(m.mixer.Weights(set), first)
	}
}

// skip moves the model over the last n bytes of past, which it does not code.
func (m *model) skip(past []byte, n int) {
	for end := len(past) - min(n, 8) + 1; end <= len(past); end++ {
		m.features.advance(past[:end])
	}
	for i := range m.size.matchOrders {
		m.matchers[i].skip(n)
	}
}

// code codes the last byte of block. When decoding, it sets that byte.
func (m *model) code(block []byte) {
	s, f, past := m.size, &m.features, block[:len(block)-1]
	contexts, matchers := s.contexts, len(s.matchOrders)

	// Each matcher's state less the expected bit, and the steps that it expects.
	var matchStates, expected [maxMatchers]uint32
	var guess uint32
	for i := matchers - 1; i >= 0; i-- {
		if match := &m.matchers[i]; match.from > 0 {
			matchStates[i], expected[i] = guessing+2*match.grade(), m.tree.paths[past[match.from]]
			guess = 256 + uint32(past[match.from])
		}
	}

	var hashes [maxInputs]uint32
	var place uint32
	if f.kind == textual {
		place = f.textContexts(&hashes, contexts, past, guess)
	} else {
		place = f.dataContexts(&hashes, contexts, past, guess)
	}
	for i, hash := range hashes[:contexts] {
		hashes[i] = hash + uint32(1+i+f.kind*allContexts)*0x61c88647
	}

	// The sets of weights are chosen by the last byte, the one before it, the place,
	// the node, and how much is known.
	var sets [maxSelectors]int
	choose := func(selector int, value uint32) { sets[selector] = (selector*kinds+f.kind)<<8 + int(value&0xff) }
	choose(0, uint32(f.recent))
	choose(1, uint32(f.recent>>8))
	choose(2, place)

	var slots [maxInputs]*slot
	var states [maxInputs]uint8
	inputs, next := m.mixer.Inputs, &m.histories.next
	cells, nodeBias := m.cells[f.kind*len(inputs):][:len(inputs)], &m.nodeBias[f.kind]
	biasRate := s.biasRate.after(m.coded, biasHalving)
	path := m.tree.paths[block[len(past)]]
	node, inSlot := uint32(0), uint32(slotSize)
	for depth := uint32(0); node < firstLeaf; depth++ {
		if inSlot >= slotSize {
			m.table.find(&slots, hashes[:contexts], node)
			inSlot = 1
		}
		for i, slot := range slots[:contexts] {
			states[i] = slot[inSlot%slotSize]
		}
		for i := range matchers {
			states[contexts+i] = uint8(matchStates[i] | expected[i]>>31&(matchStates[i]/guessing))
		}
		logit := nodeBias[node]
		for i, state := range states[:len(inputs)] {
			c := cells[i][state]
			inputs[i] = c.logit
			logit += c.bias
		}
		logit >>= biasBits
		if s.selectors > 3 {
			choose(3, node)
			choose(4, knowledge(states[:contexts], matchStates[0], depth))
		}
		for _, set := range sets[:s.selectors] {
			logit += m.mixer.Mix(set)
		}

		p := int32(context.Squash(logit))
		bit := path >> 31
		if m.decoding {
			bit = uint32(m.decoder.Decode(jot.Rung16(int(p))))
		} else {
			m.encoder.Encode(int(bit), jot.Rung16(int(p)))
		}

		for i, slot := range slots[:contexts] {
			slot[inSlot%slotSize] = next[states[i]][bit&1]
		}
		if miss := int32(bit<<16) - p; uint32(miss+s.tolerance) > uint32(2*s.tolerance) {
			for _, set := range sets[:s.selectors] {
				m.mixer.Rate = s.weightRates[f.kind].after(m.updates[set], weightHalving)
				m.mixer.Update(set, miss)
				m.updates[set]++
			}
			step := miss * biasRate >> 8
			nodeBias[node] += step
			for i, state := range states[:len(inputs)] {
				cells[i][state].bias += step
			}
		}
		for i := range matchStates {
			matchStates[i] &= (expected[i]>>31 ^ bit) - 1
			expected[i] <<= 1
		}
		node, inSlot, path = uint32(m.tree.children[node][bit&1]), 2*inSlot+bit, path<<1
	}

	if m.decoding {
		block[len(past)] = byte(node)
	}
	m.coded++
	f.advance(block)
	for i := range matchers {
		m.matchers[i].advance(block, f.recent)
	}
}

// knowledge returns a number below 256 that tells how many contexts have been seen
// before, how good the first matcher's guess is, and roughly how deep the step is.
func knowledge(histories []history, matchState, depth uint32) uint32 {
	var seen uint32
	for _, h := range histories {
		seen += (uint32(h) + 255) >> 8
	}
	// No guess, a short match, a long match, and a match with recent misses.
	match := [8]uint32{4: 1, 5: 2, 6: 3, 7: 3}[matchState/(2*longGrade)%8]
	return seen<<4 | match<<2 | min((depth+1)/2, 3)
}

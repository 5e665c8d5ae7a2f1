package model

import (
	"math/bits"
	"unsafe"

	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/internal/memory"
)

// field is one of the kinds of value in a page's layout.
type field int

const (
	fieldNegative field = iota
	fieldStep
	fieldLineX
	fieldLineY
	fieldTilt
	fieldGuided
	fieldClass
	fieldRepeat
	fieldFork
	fieldGap
	fieldSpace
	fieldRise
	fieldEdgeX
	fieldEdgeY
	fieldWidth
	fieldHeight
	fieldLooseGap
	fieldLooseRise
	fields
)

const (
	// situations is the number of values of a field's trained context.
	situations = 16
	// nodes is the number of binary decisions in a field that have contexts of their own.
	nodes = 64
	// hashedContexts is the number of hashed contexts in which each decision is counted.
	hashedContexts = 3
	// hashedBits is the log of the size of their table.
	hashedBits = 16
	// hashedSpan is the age at which a hashed counter stops slowing down, so that it follows fonts.
	hashedSpan = 16
	// The multipliers that hash a key, and a node.
	keyHash1, keyHash2, nodeHash = 0x9e3779b1, 0x85ebca6b, 0x2545f491

	// nodeLineBits is the log of the nodes whose counters lie side by side, in a cache line or two.
	nodeLineBits = 4

	mixerInputs = 1 + hashedContexts
	// The fractions of a weight and of its change, as in context.Mixer.
	weightShift, rateShift, stepShift = 12, 9, 7
	// mixerSets has a set for each field, and for each hashed counter being empty, young or old.
	mixerSets = int(fields) * 27
	// mixerRate trades following a page for keeping what training found.
	mixerRate = 400
	// leastMixerMiss is the miss, in 65536ths, that is worth the time of learning from.
	leastMixerMiss = 256
)

// contexts is what is known when a field is coded. With no array in it, it travels in registers.
type contexts struct{ situation, key1, key2, key3 int }

func given(situation, key1, key2, key3 int) contexts {
	return contexts{situation, key1, key2, key3}
}

// A hashedCounter is a counter in a hash table: 16 bits of probability, 10 that check the
// key, and 6 of age.
type hashedCounter uint32

const (
	ageBits   = 6
	ageMask   = 1<<ageBits - 1
	checkMask = 0xffff &^ ageMask
)

// symbols codes the values of fields as binary decisions. Each is predicted by a
// trained counter and by the hashed counters, whose logits are mixed.
type symbols struct {
	*coder
	pixels  *pixelModel // for its kernel
	trained []Counter   // by field, situation and node
	hashed  *[1 << hashedBits]hashedCounter
	mixer   *mixer

	field  field
	counts []Counter
	hashes [hashedContexts]uint32
}

func (s *symbols) begin(f field, c contexts) {
	s.about(TopicLayout, 0, 0, 0)
	s.field = f
	s.counts = s.trained[(int(f)*situations+c.situation)*nodes:][:nodes]
	hash := func(i uint32, key int) uint32 {
		h := (uint32(key)*uint32(fields*hashedContexts) + uint32(f)*hashedContexts + i + 1) * keyHash1
		return (h ^ h>>15) * keyHash2
	}
	s.hashes[0], s.hashes[1], s.hashes[2] = hash(0, c.key1), hash(1, c.key2), hash(2, c.key3)
}

// decide codes one decision of the current field.
func (s *symbols) decide(bit, node int) int {
	k := &s.counts[node]
	return s.mix(bit, node, k.p(), k)
}

// mixer has sets of weights for the first estimate and the hashed counters. It works as
// context.Mixer does, which is slower for so few inputs.
type mixer struct {
	rate    int32
	weights [mixerSets][mixerInputs]int32
}

// hashedAt returns a node's counter in one of the hashed contexts. If it held another key it
// starts again from the first estimate.
func (s *symbols) hashedAt(hash uint32, node int, first uint16) *hashedCounter {
	hash += uint32(node>>nodeLineBits) * nodeHash
	slot := &s.hashed[uint16(hash>>(32-hashedBits)+uint32(node%(1<<nodeLineBits)))]
	check := hashedCounter(hash>>4+uint32(node)) << ageBits & checkMask
	// This has no branch, so that the three contexts' cache misses overlap.
	stale := hashedCounter(-asBit((*slot^check)&(checkMask|ageMask)-1 >= ageMask))
	*slot ^= (*slot ^ (hashedCounter(first)<<16 | check)) & stale
	return slot
}

// grade sorts a counter into empty, young and old.
func (h hashedCounter) grade() int { return asBit(h&ageMask > 0) + asBit(h&ageMask > 3) }

func (h hashedCounter) logit() int32 { return context.Stretch(uint16(h >> 16)) }

// update moves the probability towards a goal of 0 or 65535.
func (h *hashedCounter) update(goal int32, rates *counterRates) {
	age := *h & ageMask
	*h += hashedCounter((goal-int32(*h>>16))*int32(rates[age]>>1)>>15)<<16 + 1 - age/hashedSpan
}

// mixInGo codes a decision from a first estimate and the hashed counters. The counter k learns
// from it too.
func (s *symbols) mixInGo(bit, node int, first uint16, k *Counter) int {
	// Two contexts may share a counter, so each is read before the next is found.
	a := s.hashedAt(s.hashes[0], node, first)
	seenA := *a
	b := s.hashedAt(s.hashes[1], node, first)
	seenB := *b
	c := s.hashedAt(s.hashes[2], node, first)
	x0, x1, x2, x3 := context.Stretch(first), seenA.logit(), seenB.logit(), c.logit()
	w := &s.mixer.weights[((int(s.field)*3+seenA.grade())*3+seenB.grade())*3+c.grade()]
	p := context.Squash((x0*(w[0]>>weightShift) + x1*(w[1]>>weightShift) + x2*(w[2]>>weightShift) + x3*(w[3]>>weightShift)) >> weightShift)
	bit = s.codeWith(bit, p, p, k)

	miss := int32(bit)<<16 - int32(p)
	step := (miss*s.mixer.rate + 1<<(rateShift-1)) >> rateShift & int32(-asBit(uint32(miss+leastMixerMiss) > 2*leastMixerMiss))
	change := func(x int32) int32 { return (x*step + 1<<(stepShift-1)) >> stepShift }
	w[0], w[1], w[2], w[3] = w[0]+change(x0), w[1]+change(x1), w[2]+change(x2), w[3]+change(x3)
	goal := int32(bit) * 65535
	a.update(goal, &s.rates)
	b.update(goal, &s.rates)
	c.update(goal, &s.rates)
	return bit
}

// unary codes a value from 0 to most.
func (s *symbols) unary(f field, value, most int, c contexts) (got int) {
	if s.silent {
		return value
	}
	s.begin(f, c)
	for got < most && s.decide(asBit(value > got), got) != 0 {
		got++
	}
	return got
}

func (s *symbols) flag(f field, value bool, c contexts) bool {
	return s.unary(f, asBit(value), 1, c) != 0
}

// maxLength bounds the binary digits of a number.
const maxLength = 26

// number codes whether a value is 0, its sign, how many binary digits it has in unary,
// and those digits after the first.
func (s *symbols) number(f field, value int, c contexts) int {
	// Each sign has this many nodes: for lengths, and for the digits of short numbers.
	const lengthNodes, side = 10, 31
	if s.silent {
		return value
	}
	s.begin(f, c)
	if s.decide(asBit(value != 0), 0) == 0 {
		return 0
	}
	negative := s.decide(asBit(value < 0), 1)
	size, base := abs(value), 2+negative*side
	length := 1
	for length < maxLength && s.decide(asBit(bits.Len(uint(size)) > length), base+min(length, lengthNodes)-1) != 0 {
		length++
	}
	got := 1
	for digit := length - 2; digit >= 0; digit-- {
		bit := size >> digit & 1
		if node := digitNode(length, got); node >= 0 {
			bit = s.decide(bit, base+lengthNodes+node)
		} else {
			bit = s.code(bit, 1<<15)
		}
		got = got<<1 | bit
	}
	return got * (1 - 2*negative)
}

// digitNode numbers the digits that are worth predicting, given those before: all of
// a number below 16, and the first two of one below 128. It is negative for others.
func digitNode(length, before int) int {
	switch {
	case length <= 4:
		return 1<<(length-1) - length + before - 1
	case length <= 7 && before < 4:
		return 11 + (length-5)*3 + before - 1
	}
	return -1
}

// class codes a class's number from its highest digit down. A digit is left out where
// only one of its values leads to a class, so the library must not be empty.
func (s *symbols) class(l *library, number int, c contexts) int {
	if s.silent {
		return number
	}
	s.begin(fieldClass, c)
	node := 1
	for digit := classBits - 1; digit >= 0; digit-- {
		if digit >= nodeLineBits {
			s.fetchBelow(node)
		}
		zeros, ones := l.uses[2*node], l.uses[2*node+1]
		bit := asBit(ones != 0)
		if zeros != 0 && ones != 0 {
			bit = s.mix(number>>digit&1, node, uint16(int64(ones)<<16/int64(zeros+ones)), &s.unused)
		}
		node = 2*node + bit
	}
	return node - maxClasses
}

// fetchBelow starts to fetch the counters of the nodes nodeLineBits digits below one.
func (s *symbols) fetchBelow(node int) {
	const size = uint32(unsafe.Sizeof(hashedCounter(0)))
	var offsets [2 * hashedContexts]uint32
	for i, hash := range &s.hashes {
		first := (hash + uint32(node)*nodeHash) >> (32 - hashedBits) * size
		offsets[2*i], offsets[2*i+1] = first, first+(1<<nodeLineBits-1)*size
	}
	memory.Prefetch(unsafe.Pointer(s.hashed), &offsets[0], len(offsets))
}

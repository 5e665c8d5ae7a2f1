package network

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/bilevel-codec/bilevel/context"
)

// scrambled returns a network with weights up to that size.
func scrambled(s Shape, size int) *Net {
	n, random := New(s), rand.New(rand.NewPCG(1, 1))
	for i := range n.weights {
		n.weights[i] = int16(random.IntN(2*size) - size)
	}
	return n
}

func TestPredictionIsTheDotProductOfRectifiedSums(t *testing.T) {
	const one, outputOne = 1 << 11, 1 << 12
	n := New(Shape{Inputs: 2, Selectors: 1, Width: Wide})
	n.Features = [MaxFeatures]uint8{7, 255, 3}
	n.row(0, 7)[0], n.row(1, 255)[0], n.row(2, 3)[0] = one, one/2, 2*outputOne
	n.row(0, 7)[5], n.row(2, 3)[5] = -one, outputOne
	n.row(1, 255)[63], n.row(2, 3)[63] = one, -outputOne/2
	if got, want := n.Predict(), int32((1.5*2+0*1-1*0.5)*256); got != want {
		t.Errorf("logit %d, want %d", got, want)
	}
}

func TestAUnitFarFromActiveStaysIdle(t *testing.T) {
	n := New(Shape{Inputs: 2, Selectors: 1, Width: Narrow})
	n.row(0, 0)[0], n.row(1, 0)[0], n.row(2, 0)[0] = -20_000, -20_000, 4096
	if got := n.Predict(); got != 0 {
		t.Errorf("logit %d, want 0", got)
	}
}

func TestKernelsEqualTheirPlainTwins(t *testing.T) {
	for _, s := range []Shape{{1, 1, Narrow}, {12, 3, Narrow}, {1, 1, Wide}, {90, 6, Wide}} {
		for _, size := range []int{300, 1 << 15} { // the second overflows everything
			fast, plain, random := scrambled(s, size), scrambled(s, size), rand.New(rand.NewPCG(2, 2))
			for round := range 300 {
				for i := range fast.Features {
					fast.Features[i] = uint8(random.IntN(4) * 85)
				}
				plain.Features = fast.Features
				if got, want := fast.forward(), plain.forwardPlain(); got != want {
					t.Fatalf("%v, round %d: %d, plain %d", s, round, got, want)
				}
				inputs, selectors, dither := int16(random.IntN(65535)-32767), int16(random.IntN(65535)-32767), int16(random.IntN(1<<SelectorFraction))
				fast.backward(inputs, selectors, dither)
				plain.backwardPlain(inputs, selectors, dither)
			}
			if !slices.Equal(fast.weights, plain.weights) {
				t.Errorf("%v: the weights differ", s)
			}
		}
	}
}

func TestLearnsWhatNoWeightedSumCan(t *testing.T) {
	n, random := scrambled(Shape{Inputs: 2, Selectors: 1, Width: Narrow}, 1000), rand.New(rand.NewPCG(3, 3))
	var miss int32
	for round := range 12000 {
		a, b := uint8(random.IntN(2)), uint8(random.IntN(2))
		n.Features[0], n.Features[1] = a, b
		miss = int32(a^b)<<16 - int32(context.Squash(n.Predict()))
		if round > 11900 && max(miss, -miss) > 65536/20 {
			t.Fatalf("%d xor %d is missed by %d 65536ths", a, b, miss)
		}
		n.Learn(miss, Rates{Inputs: 2000, Selectors: 120})
	}
}

func TestTableKeepsWeightsToSevenBitsAndSkipsEmptyRows(t *testing.T) {
	s := Shape{Inputs: 2, Selectors: 1, Width: Wide}
	if got := len(New(s).AppendTable(nil)); got != 3*256 {
		t.Errorf("an empty network takes %d bytes, want one a row", got)
	}
	n := scrambled(s, 1270)
	loaded, rest := Load(s, string(n.AppendTable(nil))+"rest")
	if rest != "rest" {
		t.Fatalf("%d bytes are left", len(rest))
	}
	for value := range 256 {
		for i, w := range n.row(2, uint8(value)) {
			if off := loaded.row(2, uint8(value))[i] - w; off < -5 || off > 5 {
				t.Fatalf("weight %d is off by %d", w, off)
			}
		}
	}
}

func TestPaceGivesSmallMissesTheirDueOnAverage(t *testing.T) {
	p := Pace{Least: 1000}
	var sum, steps int32
	for range 1000 {
		if due := p.Due(-30); due != 0 {
			sum, steps = sum+due, steps+1
		}
	}
	if sum != -30_000 || steps != 30 {
		t.Errorf("%d steps add up to %d, want 30 and -30000", steps, sum)
	}
	if got := p.Due(5000); got != 5000 {
		t.Errorf("a large miss became %d", got)
	}
}

func BenchmarkPredictAndLearn(b *testing.B) {
	for _, s := range []Shape{{10, 1, Narrow}, {43, 3, Wide}} {
		b.Run(strconv.Itoa(s.Width), func(b *testing.B) {
			n := scrambled(s, 300)
			for b.Loop() {
				n.Features[0]++
				n.Learn(n.Predict()&255, Rates{Inputs: 1000, Selectors: 50})
			}
		})
	}
}

package context

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMixerFindsTheInputThatEachSetShouldTrust(t *testing.T) {
	for _, inputs := range []int{2, 11} {
		random := rand.New(rand.NewPCG(1, 2))
		m := NewMixer(inputs, 2)
		m.Rate = 64
		for n := range 100000 {
			for i := range m.Inputs {
				m.Inputs[i] = random.Int32N(2001) - 1000
			}
			set := n & 1
			miss := -int32(Squash(m.Mix(set)))
			if random.Float64() < 1/(1+math.Exp(-float64(m.Inputs[set])/256)) {
				miss += 1 << 16
			}
			m.Update(set, miss)
		}
		for set := range 2 {
			want := make([]float64, inputs)
			want[set] = 1
			for i, w := range m.Weights(set) {
				if got := float64(w) / UnitWeight; math.Abs(got-want[i]) > 0.1 {
					t.Errorf("%d inputs, set %d: weight %d is %.2f, want %v", inputs, set, i, got, want[i])
				}
			}
		}
	}
}

func TestMixerStartsFromTheAverageOrFromGivenWeights(t *testing.T) {
	m := NewMixer(2, 3)
	copy(m.Inputs, []int32{100, 300})
	copy(m.Weights(1), []int32{2 * UnitWeight, -UnitWeight})
	got := []int32{m.Mix(0), m.Mix(1), m.Mix(2)}
	if want := []int32{200, -100, 200}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWeightsStopGrowingOnceTheBitIsCertain(t *testing.T) {
	m := NewMixer(1, 1)
	m.Rate, m.Inputs[0] = 4095, MaxLogit
	for range 1000 {
		m.Update(0, 1<<16-int32(Squash(m.Mix(0))))
	}
	if got := m.Weights(0)[0]; got != UnitWeight {
		t.Errorf("the weight moved to %d", got)
	}
}

func TestMixerVectorsMatchPlainGo(t *testing.T) {
	if !haveMixerVectors() {
		t.Skip("no vector instructions")
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		n := lanes * (1 + random.IntN(6))
		inputs, plain := make([]int32, n), make([]int32, n)
		for i := range inputs {
			// Values of every size, so that overflow must match too.
			inputs[i] = int32(random.Uint32()) >> random.IntN(32)
			plain[i] = int32(random.Uint32()) >> random.IntN(32)
		}
		if got, want := dotVector(&inputs[0], &plain[0], n), dot(inputs, plain); got != want {
			t.Fatalf("%v by %v: got %d, want %d", inputs, plain, got, want)
		}
		vector, step := slices.Clone(plain), int32(random.Uint32())>>random.IntN(32)
		learnVector(&inputs[0], &vector[0], n, step)
		learn(inputs, plain, step)
		if !slices.Equal(vector, plain) {
			t.Fatalf("step %d on %v: got %v, want %v", step, inputs, vector, plain)
		}
	}
}

func BenchmarkMixer(b *testing.B) {
	for _, inputs := range []int{3, 4, 5, 8, 16, 32} {
		b.Run(fmt.Sprint(inputs, " inputs"), func(b *testing.B) {
			m := NewMixer(inputs, 16)
			for n := int32(0); b.Loop(); n++ {
				for i := range m.Inputs {
					m.Inputs[i] = (n+int32(i))&1023 - 512
				}
				set := int(n & 15)
				m.Update(set, n>>4&1<<16-int32(Squash(m.Mix(set))))
			}
		})
	}
}

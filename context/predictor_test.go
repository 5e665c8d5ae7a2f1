package context

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

type predictor[S any] interface {
	Probability() uint16
	Next(bit int) S
}

// excessCost returns the bits a symbol that a predictor spends beyond what one
// would who knew the source. The source's chance of a 1 goes round the list.
func excessCost[S predictor[S]](period int, chances ...float64) float64 {
	const n = 300_000
	rng := rand.New(rand.NewPCG(1, 1))
	var s S
	var sum float64
	for i := range n {
		truth, guess := chances[i/period%len(chances)], float64(s.Probability())/65536
		if rng.Float64() < truth {
			sum += math.Log2(truth / guess)
			s = s.Next(1)
		} else {
			sum += math.Log2((1 - truth) / (1 - guess))
			s = s.Next(0)
		}
	}
	return sum / n
}

func TestPredictorsComeNearTheEntropyOfASteadySource(t *testing.T) {
	for _, p := range []float64{0.001, 0.01, 0.1, 0.33, 0.5, 0.6, 0.95, 0.998} {
		entropy := -p*math.Log2(p) - (1-p)*math.Log2(1-p)
		if excess := excessCost[CloseState](1, p); excess > 0.05*entropy {
			t.Errorf("close, p = %v: %.4f bit over the entropy, %.4f", p, excess, entropy)
		}
		if excess := excessCost[CheapState](1, p); excess > 0.03 {
			t.Errorf("cheap, p = %v: %.4f bit over the entropy", p, excess)
		}
	}
}

// A predictor that never forgot would be 0.7 bit over.
func TestPredictorsFollowAChange(t *testing.T) {
	if excess := excessCost[CloseState](2000, 0.05, 0.95); excess > 0.1 {
		t.Errorf("close: %.4f bit over the entropy", excess)
	}
	if excess := excessCost[CheapState](2000, 0.05, 0.95); excess > 0.1 {
		t.Errorf("cheap: %.4f bit over the entropy", excess)
	}
}

func TestCloseStatesKeepTheirDocumentedShape(t *testing.T) {
	for i := range 1 << 16 {
		s := CloseState(i)
		first, expected := s&0xff00, i&1
		p := int(first.Probability())
		if want := []int{p, 65536 - p}[expected]; p == 0 || p > 32768 || int(s.Probability()) != want {
			t.Fatalf("state %#x has the probability %d, and %#x has %d", s, s.Probability(), first, p)
		}
		for surprise := range 2 {
			next := s.Next(expected ^ surprise)
			if next == 0 || next-s != first.Next(surprise)-first {
				t.Fatalf("state %#x leads to %#x", s, next)
			}
		}
	}
}

func TestABitNeverMakesItselfMuchLessLikely(t *testing.T) {
	seen, queue := map[CloseState]bool{0: true}, []CloseState{0}
	for ; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		p, down, up := float64(s.Probability()), s.Next(0), s.Next(1)
		if float64(down.Probability()) > 1.25*p || 65536-float64(up.Probability()) > 1.25*(65536-p) {
			t.Fatalf("state %#x: from %v to %d after a 0, and %d after a 1", s, p, down.Probability(), up.Probability())
		}
		for _, next := range []CloseState{down, up} {
			if !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
}

// Archives depend on these tables, so they may never change.
func TestPredictorTablesArePinned(t *testing.T) {
	sum := sha256.Sum256(fmt.Append(nil, closeCells, cheapStates))
	if got := fmt.Sprintf("%x", sum[:12]); got != "c23f1ba64bfffc3bccbe292f" {
		t.Errorf("digest %s", got)
	}
}

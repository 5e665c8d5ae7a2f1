package huffman

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func fibonacci(n int) []uint64 {
	weights := []uint64{1, 1}
	for len(weights) < n {
		weights = append(weights, weights[len(weights)-1]+weights[len(weights)-2])
	}
	return weights
}

func mustLengths(t testing.TB, weights []uint64, limit int) []uint8 {
	t.Helper()
	lengths, err := Lengths(weights, limit)
	if err != nil {
		t.Fatal(err)
	}
	return lengths
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func TestLengthsMatchThePublishedCodes(t *testing.T) {
	for _, c := range []struct {
		weights []uint64
		want    []uint8
	}{
		{[]uint64{4, 2, 2, 1, 1}, []uint8{2, 2, 2, 3, 3}},
		{[]uint64{1, 30, 34, 35}, []uint8{3, 3, 2, 1}},
		{fibonacci(9), []uint8{8, 8, 7, 6, 5, 4, 3, 2, 1}},
		{[]uint64{0, 7, 0}, []uint8{0, 1, 0}},
		{[]uint64{0, 0}, []uint8{0, 0}},
		{nil, nil},
	} {
		if got := mustLengths(t, c.weights, MaxLength); !slices.Equal(got, c.want) {
			t.Errorf("weights %v: got %v, want %v", c.weights, got, c.want)
		}
	}
}

func TestAveragesMatchThePublishedOnes(t *testing.T) {
	for _, c := range []struct {
		weights []uint64
		radix   int
		want    float64
	}{
		{[]uint64{4, 2, 2, 1, 1}, 2, 2.2},
		{[]uint64{55, 25, 15, 3, 2}, 2, 1.7},
		{[]uint64{15, 15, 20, 25, 25}, 2, 2.3},
		{[]uint64{15, 15, 20, 25, 25}, 3, 1.5},
		{[]uint64{1, 2, 3, 4}, 3, 1.3}, // padded with one zero weight
		{[]uint64{1, 2, 3, 4}, math.MaxInt, 1},
	} {
		lengths, err := RadixLengths(c.weights, c.radix)
		if err != nil {
			t.Fatal(err)
		}
		if got := Measure(c.weights, lengths, c.radix).Average; !near(got, c.want) {
			t.Errorf("weights %v in radix %d: average %v, want %v", c.weights, c.radix, got, c.want)
		}
	}
}

func TestTiesGoToTheLeastVariance(t *testing.T) {
	weights := []uint64{4, 2, 2, 1, 1}
	if s := Measure(weights, mustLengths(t, weights, MaxLength), 2); !near(s.Variance, 0.16) || s.Height != 3 {
		t.Errorf("got %+v, want variance 0.16 and height 3", s)
	}
	if s := Measure(weights, []uint8{1, 2, 3, 4, 4}, 2); !near(s.Average, 2.2) || !near(s.Variance, 1.36) {
		t.Errorf("the other tie rule: got %+v, want average 2.2 and variance 1.36", s)
	}
}

func TestEntropyIsInTheCodesDigits(t *testing.T) {
	if got := Measure([]uint64{1, 1, 0, 1}, []uint8{1, 1, 0, 1}, 3).Entropy; !near(got, 1) {
		t.Errorf("three equal symbols carry %v ternary digits, want 1", got)
	}
	// The published scan line stays white with probability 0.67, and black with 0.60.
	white := Measure([]uint64{67, 33}, []uint8{1, 1}, 2).Entropy
	black := Measure([]uint64{60, 40}, []uint8{1, 1}, 2).Entropy
	if got := (40*white + 33*black) / 73; math.Abs(got-0.940) > 0.0005 {
		t.Errorf("the two-state source carries %.4f bits, want 0.940", got)
	}
}

// leastCost tries every rising list of lengths for weights in falling order. The
// room left for words is counted in words of the shortest length still allowed.
func leastCost(weights []uint64, radix, length, limit, room int) uint64 {
	if len(weights) == 0 {
		return 0
	}
	if room == 0 || length > limit {
		return math.MaxUint32
	}
	return min(weights[0]*uint64(length)+leastCost(weights[1:], radix, length, limit, room-1),
		leastCost(weights, radix, length+1, limit, room*radix))
}

func TestNoCodeIsShorterThanOurs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		weights := make([]uint64, 2+random.IntN(7))
		for i := range weights {
			weights[i] = 1 + random.Uint64N(1<<random.IntN(10))
		}
		slices.Sort(weights)
		slices.Reverse(weights)
		radix, limit := 2, 3+random.IntN(4)
		lengths := mustLengths(t, weights, limit)
		if random.IntN(3) == 0 {
			radix, limit = 2+random.IntN(4), 7
			lengths, _ = RadixLengths(weights, radix)
		}
		var cost uint64
		var room float64
		for i, length := range lengths {
			cost += weights[i] * uint64(length)
			room += math.Pow(float64(radix), -float64(length))
		}
		want := leastCost(weights, radix, 1, limit, radix)
		if cost != want || room > 1+1e-9 || int(slices.Max(lengths)) > limit {
			t.Fatalf("%v, radix %d, limit %d: %v costs %d, want %d", weights, radix, limit, lengths, cost, want)
		}
	}
}

func TestImpossibleRequestsAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		weights []uint64
		limit   int
	}{
		"too many symbols": {fibonacci(9), 3},
		"no length":        {fibonacci(2), 0},
		"too long":         {fibonacci(2), MaxLength + 1},
		"overflow":         {[]uint64{1 << 57, 1 << 57}, 8},
	} {
		if _, err := Lengths(c.weights, c.limit); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if _, err := RadixLengths(fibonacci(3), 1); err == nil {
		t.Error("radix 1: no error")
	}
}

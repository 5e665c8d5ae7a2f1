package huffman

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
)

func mustAdaptive(t testing.TB, symbols, limit int) *Adaptive {
	t.Helper()
	a, err := NewAdaptive(symbols, limit)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// checkSiblings holds a tree to Gallager's sibling property, which makes it a
// Huffman tree.
func checkSiblings(t *testing.T, a *Adaptive) {
	t.Helper()
	for i, n := range a.nodes {
		if i > 0 && n.weight > a.nodes[i-1].weight {
			t.Fatalf("node %d is out of order in %v", i, a.nodes)
		}
		if n.child > 0 && n.weight != a.nodes[n.child].weight+a.nodes[n.child+1].weight {
			t.Fatalf("node %d is not the sum of its children in %v", i, a.nodes)
		}
	}
	if a.nodes[0].weight >= a.limit {
		t.Fatalf("the root weighs %d, and the limit is %d", a.nodes[0].weight, a.limit)
	}
}

func TestLiteralsComeInThePublishedTwoSizes(t *testing.T) {
	for symbol := range 24 {
		want := fmt.Sprintf("%05b", symbol)
		if symbol >= 16 {
			want = fmt.Sprintf("%04b", symbol-8)
		}
		var w Writer
		writeLiteral(&w, symbol, 24)
		length := w.count
		if got := fmt.Sprintf("%08b", w.Bytes()[0])[:length]; got != want {
			t.Errorf("symbol %d: got %s, want %s", symbol, got, want)
		}
		if got := readLiteral(NewReader(w.Bytes()), 24); got != symbol {
			t.Errorf("symbol %d is read as %d", symbol, got)
		}
	}
}

func TestNewSymbolsFollowTheEscape(t *testing.T) {
	var w Writer
	a := mustAdaptive(t, 4, 100)
	for _, symbol := range []int{2, 2, 3, 3, 3, 3} {
		a.Encode(&w, symbol)
	}
	// Literal 10. Word 0. Escape 1 and literal 11. Word 10 twice, and then, being the heavier, 0.
	if got, want := w.Bytes(), []byte{0b10_0_111_10, 0b10_0_00000}; !bytes.Equal(got, want) {
		t.Errorf("got %08b, want %08b", got, want)
	}
}

func TestAdaptiveTreeStaysAHuffmanTreeThroughRescaling(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, symbols := range []int{1, 2, 3, 24, 256, 1000} {
		for _, limit := range []int{2 * symbols, 7 * symbols, 1 << 30} {
			var w Writer
			encoder, decoder := mustAdaptive(t, symbols, limit), mustAdaptive(t, symbols, limit)
			message := make([]int, 3000)
			for i := range message {
				message[i] = (i/500 + random.IntN(1+random.IntN(symbols))) % symbols
				encoder.Encode(&w, message[i])
				checkSiblings(t, encoder)
			}
			r := NewReader(w.Bytes())
			for i, want := range message {
				if got := decoder.Decode(r); got != want || r.Err() != nil {
					t.Fatalf("%d symbols, limit %d, at %d: got %d (%v), want %d", symbols, limit, i, got, r.Err(), want)
				}
			}
		}
	}
}

func TestAdaptiveWordsMayPass32Bits(t *testing.T) {
	// Counting Fibonacci weights this high would take seconds, so set them at twice
	// their size, and let rescaling build the tree.
	const symbols = 38
	tall := func() *Adaptive {
		a := mustAdaptive(t, symbols, 1<<30)
		for symbol := symbols - 1; symbol >= 0; symbol-- {
			a.add(symbol)
			a.nodes[a.leaves[symbol]].weight = 2 * uint32(fibonacci(symbols)[symbol])
		}
		a.rescale()
		return a
	}
	var w Writer
	tall().Encode(&w, 0)
	if got := tall().Decode(NewReader(w.Bytes())); got != 0 || len(w.Bytes()) != 5 {
		t.Errorf("got symbol %d from %d bytes, want 0 from 5", got, len(w.Bytes()))
	}
}

func TestALiteralForAKnownSymbolIsInvalid(t *testing.T) {
	a, r := mustAdaptive(t, 4, 100), NewReader([]byte{0b10_1_10_000})
	a.Decode(r)
	a.Decode(r)
	if !errors.Is(r.Err(), ErrInvalid) {
		t.Errorf("got %v", r.Err())
	}
}

func TestAdaptiveLimitMustSuitTheAlphabet(t *testing.T) {
	for _, c := range [][2]int{{0, 10}, {6, 11}, {6, 1<<30 + 1}} {
		if _, err := NewAdaptive(c[0], c[1]); err == nil {
			t.Errorf("%d symbols, limit %d: no error", c[0], c[1])
		}
	}
}

// FuzzAdaptive checks that what decodes without error encodes to the same bits.
func FuzzAdaptive(f *testing.F) {
	f.Add([]byte{0b10_0_111_10, 0b10_0_00000}, uint8(3), uint8(0))
	f.Add([]byte("some bits"), uint8(255), uint8(9))
	f.Fuzz(func(t *testing.T, data []byte, last, slack uint8) {
		symbols := int(last) + 1
		decoder, encoder := mustAdaptive(t, symbols, 2*symbols+int(slack)), mustAdaptive(t, symbols, 2*symbols+int(slack))
		var w Writer
		for r := NewReader(data); ; {
			symbol := decoder.Decode(r)
			checkSiblings(t, decoder)
			if r.Err() != nil {
				break
			}
			encoder.Encode(&w, symbol)
		}
		if !bytes.HasPrefix(data, w.out) {
			t.Errorf("%x encodes again as %x", data, w.out)
		}
	})
}

package huffman

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func mustCode(t testing.TB, lengths []uint8) *Code {
	t.Helper()
	c, err := NewCode(lengths)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// decoders returns every way to decode a code, by name.
func decoders(t testing.TB, c *Code, chunks ...int) map[string]func(*Reader, []int) error {
	all := map[string]func(*Reader, []int) error{
		"DecodeAll": func(r *Reader, dst []int) error { return DecodeAll(c, r, dst) },
		"Decode": func(r *Reader, dst []int) error {
			for i := range dst {
				dst[i] = c.Decode(r)
			}
			return r.Err()
		},
	}
	for _, chunk := range chunks {
		table, err := NewChunkTable[int](c, chunk)
		if err != nil {
			t.Fatal(err)
		}
		all[fmt.Sprint("chunks of ", chunk)] = table.DecodeAll
	}
	return all
}

func TestFirstWordsMatchThePublishedOnes(t *testing.T) {
	first := firstWords(&[MaxLength + 1]uint64{3: 4, 5: 5, 6: 7})
	if want := []uint32{2, 4, 3, 5, 4, 0}; !slices.Equal(first[1:7], want) {
		t.Errorf("got %v, want %v", first[1:7], want)
	}
}

func TestLongestWordsAreNumberedFromZero(t *testing.T) {
	c := mustCode(t, []uint8{2, 3, 2, 0, 3, 2})
	for symbol, want := range []string{"01", "000", "10", "", "001", "11"} {
		word, length := c.Word(symbol)
		if got := fmt.Sprintf("%032b", word)[32-length:]; got != want {
			t.Errorf("symbol %d: got %q, want %q", symbol, got, want)
		}
	}
}

func TestLengthsThatMakeNoCodeAreAnError(t *testing.T) {
	for _, c := range []struct {
		lengths []uint8
		want    error
	}{
		{[]uint8{1, 1, 1}, ErrOverfull},
		{[]uint8{1, 1, 32}, ErrOverfull},
		{bytes.Repeat([]byte{8}, 257), ErrOverfull},
		{[]uint8{1, 2}, ErrIncomplete},
		{[]uint8{2}, ErrIncomplete},
		{[]uint8{0, 0}, ErrIncomplete},
		{nil, ErrIncomplete},
		{[]uint8{1, 33}, ErrInvalid},
	} {
		if _, err := NewCode(c.lengths); !errors.Is(err, c.want) {
			t.Errorf("%v: got %v, want %v", c.lengths, err, c.want)
		}
	}
}

func TestEveryDecoderReturnsWhatWasEncodedAndStopsAfterIt(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	sparse := make([]uint64, 70000)
	for range 300 {
		sparse[random.IntN(len(sparse))] = 1 << random.IntN(20)
	}
	sparse[len(sparse)-1] = 1
	for _, weights := range [][]uint64{{0, 5, 0}, {1, 1}, fibonacci(50), slices.Repeat([]uint64{1}, 256), sparse} {
		lengths := mustLengths(t, weights, MaxLength)
		c := mustCode(t, lengths)
		all := decoders(t, c, 1, 3, 8)
		for _, n := range []int{0, 1, 7, 63, 64, 65, 2000} {
			var w Writer
			WriteLengths(&w, lengths)
			message := make([]int, n)
			for i := range message {
				message[i] = int(c.symbols[random.IntN(len(c.symbols))])
				c.Encode(&w, message[i])
			}
			w.WriteBits(0x2b5, 10)
			data := append(w.Bytes(), "rest"...)
			for name, decode := range all {
				r, stored, got := NewReader(data), make([]uint8, len(lengths)), make([]int, n)
				if err := ReadLengths(r, stored); err != nil || !slices.Equal(stored, lengths) {
					t.Fatalf("%d symbols: the lengths differ (%v)", len(weights), err)
				}
				if err := decode(r, got); err != nil || !slices.Equal(got, message) {
					t.Fatalf("%s, %d of %d symbols: the message differs (%v)", name, n, len(weights), err)
				}
				if mark := r.ReadBits(10); mark != 0x2b5 || string(r.Rest()) != "rest" {
					t.Fatalf("%s, %d of %d symbols: then come %#x and %q", name, n, len(weights), mark, r.Rest())
				}
			}
		}
	}
}

func TestDecodersReportDamage(t *testing.T) {
	for name, decode := range decoders(t, mustCode(t, []uint8{0, 1}), 3, 8) {
		for _, c := range []struct {
			data    []byte
			symbols int
			want    error
		}{
			{[]byte{0x01}, 7, nil},
			{[]byte{0x01, 0}, 8, ErrInvalid},
			{append([]byte{0x10}, make([]byte, 99)...), 500, ErrInvalid},
			{[]byte{0}, 9, ErrTruncated},
			{make([]byte, 20), 5000, ErrTruncated},
		} {
			if err := decode(NewReader(c.data), make([]int, c.symbols)); !errors.Is(err, c.want) {
				t.Errorf("%s, %d symbols from %x: got %v, want %v", name, c.symbols, c.data, err, c.want)
			}
		}
	}
}

func TestChunksYieldThePublishedSymbolsAndPrefixes(t *testing.T) {
	words := []entry{'a': {0b0, 1}, 'b': {0b10, 2}, 'c': {0b111, 3}, 'd': {0b1101, 4}, 'e': {0b1100, 4}}
	table, err := newChunkTable[byte](words, 3)
	if err != nil {
		t.Fatal(err)
	}
	tree := growTree(words)
	one := tree[0][1]
	oneOne := tree[one][1]
	next := uint32(0)
	for _, want := range []struct {
		chunk   uint32
		symbols string
		prefix  int
	}{{0b001, "aa", one}, {0b011, "b", oneOne}, {0b011, "d", one}} {
		s := table.steps[next+want.chunk]
		if got := string(s.symbols[:s.count]); got != want.symbols || int(s.next>>3) != want.prefix {
			t.Errorf("got %q and prefix %d, want %+v", got, s.next>>3, want)
		}
		next = s.next
	}
}

func TestStoredLengthsFollowTheirDescription(t *testing.T) {
	var w Writer
	WriteLengths(&w, []uint8{0, 0, 2, 2, 1, 0})
	// 2 absent: 011. 3 present: 011. Up 2: 00101. Same: 1. Down 1: 010. 1 absent: 010.
	if got, want := w.Bytes(), []byte{0b011_011_00, 0b101_1_010_0, 0b10_000000}; !bytes.Equal(got, want) {
		t.Errorf("got %08b, want %08b", got, want)
	}
}

// FuzzDecoders reads a code and then a message, on which all decoders must agree.
func FuzzDecoders(f *testing.F) {
	for _, weights := range [][]uint64{{1}, fibonacci(9), fibonacci(40)} {
		var w Writer
		WriteLengths(&w, mustLengths(f, weights, MaxLength))
		f.Add(append(w.Bytes(), "any bits are a message in a complete code"...), uint8(len(weights)), uint8(70), uint8(7))
	}
	f.Fuzz(func(t *testing.T, data []byte, symbols, n, chunk uint8) {
		start, lengths := NewReader(data), make([]uint8, symbols)
		if ReadLengths(start, lengths) != nil {
			return
		}
		c, err := NewCode(lengths)
		if err != nil {
			return
		}
		r, want := *start, make([]int, n)
		wantErr := DecodeAll(c, &r, want)
		for name, decode := range decoders(t, c, 1+int(chunk%maxChunk)) {
			r, got := *start, make([]int, n)
			if err := decode(&r, got); (err == nil) != (wantErr == nil) || err == nil && !slices.Equal(got, want) {
				t.Errorf("%s: got %v (%v), want %v (%v)", name, got, err, want, wantErr)
			}
		}
	})
}

// BenchmarkDecode sets the two kinds of table against each other, building included.
func BenchmarkDecode(b *testing.B) {
	for _, spread := range []float64{1, 8, 40} {
		for _, n := range []int{1 << 12, 1 << 16, 1 << 20} {
			random := rand.New(rand.NewPCG(3, 3))
			message, weights := make([]byte, n), make([]uint64, 256)
			for i := range message {
				message[i] = byte(int(random.ExpFloat64() * spread))
				weights[message[i]]++
			}
			lengths := mustLengths(b, weights, 15)
			c := mustCode(b, lengths)
			var w Writer
			for _, symbol := range message {
				c.Encode(&w, int(symbol))
			}
			data := w.Bytes()
			run := func(kind string, decode func(*Reader) error) {
				b.Run(fmt.Sprintf("%.1f bits/%d/%s", Measure(weights, lengths, 2).Average, n, kind), func(b *testing.B) {
					b.SetBytes(int64(n))
					for b.Loop() {
						if err := decode(NewReader(data)); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
			run("peek", func(r *Reader) error { return DecodeAll(mustCode(b, lengths), r, message) })
			run("chunks", func(r *Reader) error {
				table, err := NewChunkTable[byte](mustCode(b, lengths), 8)
				if err != nil {
					return err
				}
				return table.DecodeAll(r, message)
			})
		}
	}
}

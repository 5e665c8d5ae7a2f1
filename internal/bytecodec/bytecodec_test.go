package bytecodec

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/bilevel-codec/bilevel/entropy/huffman"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

var compressing = []Method{ZstdFastest, Zstd, Huffman, Adaptive, ELS, Mix, Max}

func noise(seed byte, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data) // never fails
	return data
}

// prose returns n bytes of lines of words.
func prose(seed byte, n int) []byte {
	words := []string{"the ", "scan ", "of ", "a ", "page ", "is ", "Black ", "and ", "white, ", "(300 dpi) ", "kept.\n", "naïve "}
	var data []byte
	for _, b := range noise(seed, n) {
		if len(data) < n {
			data = append(data, words[min(b&15, b>>4)%12]...)
		}
	}
	return data[:n]
}

// table returns rows of 12 bytes: a counter, a small number and a flag.
func table(rows int) (data []byte) {
	for row, b := range noise(9, rows) {
		for _, field := range []int{7 * row, int(b % 20), int(b >> 7)} {
			data = binary.LittleEndian.AppendUint32(data, uint32(field))
		}
	}
	return data
}

// medley has text, records, noise, a repeat of the noise and a run.
func medley(scale int) []byte {
	return slices.Concat(prose(1, 6*scale), table(scale/3), noise(2, scale), prose(3, scale),
		noise(2, scale), make([]byte, 5*scale), prose(1, scale/3))
}

func fibonacciCounts() (data []byte) {
	for value, a, b := 0, 1, 1; value < 21; value, a, b = value+1, b, a+b {
		data = append(data, bytes.Repeat([]byte{byte(value)}, a)...)
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(data), func(i, j int) { data[i], data[j] = data[j], data[i] })
	return data
}

func allValues() (data []byte) {
	for _, value := range rand.New(rand.NewPCG(3, 3)).Perm(256) {
		data = append(data, byte(value))
	}
	return data
}

// roundTrip returns the payload and the method used, having checked that they decode.
func roundTrip(t testing.TB, m Method, src []byte) ([]byte, Method) {
	t.Helper()
	out, used := Encode(m, []byte("head"), src)
	payload, kept := bytes.CutPrefix(out, []byte("head"))
	if !kept || used != m && used != Stored || len(payload) > len(src) {
		t.Fatalf("%v on %d bytes: used %v, wrote %d bytes, kept what was there: %v", m, len(src), used, len(payload), kept)
	}
	got := bytes.Repeat([]byte{0xa5}, len(src)+32)
	if err := Decode(used, got[:len(src)], payload); err != nil || !bytes.Equal(got[:len(src)], src) {
		t.Fatalf("%v on %d bytes: they do not come back (%v)", m, len(src), err)
	}
	if bytes.Count(got[len(src):], []byte{0xa5}) != 32 {
		t.Fatalf("%v on %d bytes: wrote past the block", m, len(src))
	}
	return payload, used
}

func TestEdgeCasesSurviveEveryMethod(t *testing.T) {
	for _, c := range []struct {
		name    string
		src     []byte
		shrinks bool
	}{
		{"empty", nil, false},
		{"one byte", []byte{7}, false},
		{"all 256 once", allValues(), false},
		{"noise", noise(1, 5000), false},
		{"a short run", bytes.Repeat([]byte{0xff}, 300), true},
		{"a run of 1000", bytes.Repeat([]byte{'x'}, 1000), true},
		{"a long run", make([]byte, 100000), true},
		{"all 256 in text", append(prose(1, 3000), allValues()...), true},
		{"Fibonacci counts", fibonacciCounts(), true},
		{"enough to rescale", prose(1, 5*adaptiveLimit), true},
		{"medley", medley(1500), true},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, m := range compressing {
				if _, used := roundTrip(t, m, c.src); (used == m) != c.shrinks {
					t.Errorf("%v: used %v", m, used)
				}
			}
			roundTrip(t, Stored, c.src)
		})
	}
}

func TestAnyMixtureOfDataComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for round := range 140 {
		src := []byte{byte(round)}
		for range random.IntN(6) {
			seed, n := byte(random.IntN(3)), random.IntN(1<<random.IntN(13))
			pattern := noise(seed, 1+random.IntN(5))
			src = append(src, [][]byte{noise(seed, n), prose(seed, n), table(n / 12), bytes.Repeat(pattern, n)}[random.IntN(4)]...)
		}
		roundTrip(t, compressing[round%len(compressing)], src)
		roundTrip(t, Mix, src)
	}
}

// Archives hold these payloads, so a change here must be one that only an encoder
// makes, such as a better plan.
func TestPayloadsAreTheSameOnEveryMachine(t *testing.T) {
	for m, want := range map[Method]string{
		Huffman:  "29f2ad4d85325dde",
		Adaptive: "e95c1da1857ae422",
		ELS:      "91f407c64c509c55",
		Mix:      "dcf236b2fe9954c3",
		Max:      "a5fc70eb1ec04f0b",
	} {
		payload, _ := Encode(m, nil, medley(6000))
		if got := fmt.Sprintf("%.8x", sha256.Sum256(payload)); got != want {
			t.Errorf("%v: the payload's hash is %s, want %s", m, got, want)
		}
	}
}

func TestPayloadsDoNotDependOnOtherCalls(t *testing.T) {
	blocks := [][]byte{medley(900), table(200), prose(4, 300), allValues()}
	for _, m := range compressing {
		var group sync.WaitGroup
		for _, block := range blocks {
			want, _ := Encode(m, nil, block)
			group.Go(func() {
				for range 2 {
					got, used := Encode(m, nil, block)
					back := make([]byte, len(block))
					if err := Decode(used, back, got); err != nil || !bytes.Equal(got, want) || !bytes.Equal(back, block) {
						t.Errorf("%v on %d bytes: the result changed (%v)", m, len(block), err)
					}
				}
			})
		}
		group.Wait()
	}
}

func TestMethodsHaveTheirNumbersAndNames(t *testing.T) {
	names := []string{"stored", "zstd", "zstd", "bytes-huffman", "bytes-adaptive", "bytes-els", "bytes-mix", "bytes-max"}
	for number, name := range names {
		if m := Method(number); !m.Known() || m.String() != name || m.BlockSize() > MaxBlock {
			t.Errorf("method %d is %v, with blocks of %d; want %s", number, m, m.BlockSize(), name)
		}
	}
	if m := Method(len(names)); m.Known() || !errors.Is(Decode(m, []byte{0}, []byte{0}), ErrDamaged) {
		t.Errorf("%v is accepted", m)
	}
}

func TestPayloadsOfTheWrongLengthAreErrors(t *testing.T) {
	src := medley(300)
	for m := Stored; m.Known(); m++ {
		payload, _ := roundTrip(t, m, src)
		for name, c := range map[string]struct {
			block   int
			payload []byte
		}{
			"no payload":        {len(src), nil},
			"half the payload":  {len(src), payload[:len(payload)/2]},
			"too much payload":  {len(src), append(slices.Clone(payload), "and more"...)},
			"an empty block":    {0, payload},
			"half the block":    {len(src) / 2, payload},
			"the largest block": {MaxBlock, payload},
		} {
			if err := Decode(m, make([]byte, c.block), c.payload); !errors.Is(err, ErrDamaged) {
				t.Errorf("%v, %s: got %v", m, name, err)
			}
		}
	}
}

func TestCodeLengthsThatMakeNoCodeAreErrors(t *testing.T) {
	for want, lengths := range map[error][256]uint8{huffman.ErrOverfull: {1, 1, 1}, huffman.ErrIncomplete: {1, 2}} {
		var w huffman.Writer
		huffman.WriteLengths(&w, lengths[:])
		if err := Decode(Huffman, make([]byte, 4), append(w.Bytes(), 0)); !errors.Is(err, want) || !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestZstdPayloadIsAStandardFrame(t *testing.T) {
	src := medley(2000)
	for _, m := range []Method{ZstdFastest, Zstd} {
		if payload, _ := Encode(m, nil, src); !bytes.Equal(testenv.Run(t, payload, "zstd", "-d"), src) {
			t.Errorf("method %d: zstd reads other bytes", uint8(m))
		}
	}
}

func TestMixingSpendsNothingOnRepeatsAndLittleOnNoise(t *testing.T) {
	for _, m := range []Method{Mix, Max} {
		for name, c := range map[string]struct {
			src  []byte
			most int
		}{
			"noise three times":  {bytes.Repeat(noise(1, 300000), 3), 300030},
			"text amid noise":    {slices.Concat(noise(1, 50000), prose(1, 1000), noise(2, 50000)), 100400},
			"a full block of 0s": {make([]byte, MaxBlock), 20},
			"zeros after noise":  {append(noise(1, 300000), make([]byte, 100000)...), 300150},
			"a pattern":          {bytes.Repeat([]byte("abc"), 300000), 30},
		} {
			if payload, _ := roundTrip(t, m, c.src); len(payload) > c.most {
				t.Errorf("%v, %s: %d bytes, want at most %d", m, name, len(payload), c.most)
			}
		}
	}
}

func TestJBIG2DocumentsShrink(t *testing.T) {
	for _, name := range []string{"cardinal.pdf", "jbig2.pdf", "linn.pdf"} {
		src := testenv.ReadFile(t, testenv.Corpus(t, "pdf", name))
		for _, m := range []Method{Mix, Max} {
			if payload, _ := roundTrip(t, m, src); len(payload) > len(src)-500 {
				t.Errorf("%v, %s: %d bytes from %d", m, name, len(payload), len(src))
			}
		}
	}
}

func TestMixingBeatsThePeersOnCanterbury(t *testing.T) {
	// The totals of xz -9 and zpaq -m5, each file alone.
	for m, peer := range map[Method]int{Mix: 492276, Max: 361913} {
		total := 0
		for _, path := range testenv.Glob(t, filepath.Join("bytes", "canterbury", "*")) {
			payload, _ := Encode(m, nil, testenv.ReadFile(t, path))
			total += len(payload)
		}
		if total >= peer {
			t.Errorf("%v: %d bytes, and the peer has %d", m, total, peer)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, m := range compressing {
		for _, src := range [][]byte{prose(1, 200), medley(300)} {
			payload, _ := Encode(m, nil, src)
			f.Add(uint8(m), uint16(len(src)), payload)
		}
	}
	f.Fuzz(func(t *testing.T, method uint8, length uint16, payload []byte) {
		// What was in the block before must not show in the result.
		zeros, ones := make([]byte, length%8192), bytes.Repeat([]byte{0xff}, int(length%8192))
		err, again := Decode(Method(method%8), zeros, payload), Decode(Method(method%8), ones, payload)
		if (err == nil) != (again == nil) || err == nil && !bytes.Equal(zeros, ones) || err != nil && !errors.Is(err, ErrDamaged) {
			t.Errorf("two runs disagree, or the error is of another kind: %v, %v", err, again)
		}
	})
}

func FuzzRoundTrip(f *testing.F) {
	for _, m := range compressing {
		f.Add(uint8(m), uint8(1), medley(100))
		f.Add(uint8(m), uint8(3), noise(1, 300))
	}
	f.Fuzz(func(t *testing.T, method, times uint8, src []byte) {
		roundTrip(t, Method(method%8), bytes.Repeat(src, 1+int(times%4)))
	})
}

func BenchmarkMethods(b *testing.B) {
	for _, m := range compressing {
		for _, c := range []struct {
			name string
			src  []byte
		}{{"tiny", table(17)}, {"text", prose(1, 1<<18)}, {"noise", noise(1, 1<<20)}, {"zeros", make([]byte, 1<<20)}} {
			payload, used := Encode(m, nil, c.src)
			name, block := fmt.Sprintf("%d-%v/%s", uint8(m), m, c.name), make([]byte, len(c.src))
			b.Run(name+"/encode", func(b *testing.B) {
				b.SetBytes(int64(len(c.src)))
				for b.Loop() {
					Encode(m, payload[:0], c.src)
				}
			})
			b.Run(name+"/decode", func(b *testing.B) {
				b.SetBytes(int64(len(c.src)))
				for b.Loop() {
					if err := Decode(used, block, payload); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

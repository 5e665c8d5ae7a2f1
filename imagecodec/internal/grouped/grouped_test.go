package grouped

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/entropy/huffman"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/pagetest"
)

var (
	tuned   = pagetest.Method{Name: "huffman", New: func() pagetest.Coder { return New() }, Digest: "acbe65e4a4a29ac0"}
	four    = pagetest.Method{Name: "huffman-4", New: func() pagetest.Coder { return New4() }, Digest: "0c89b36178834f9c"}
	eight   = pagetest.Method{Name: "huffman-8", New: func() pagetest.Coder { return New8() }, Digest: "071f22517daf80e9"}
	prev    = pagetest.Method{Name: "huffman-prev", New: func() pagetest.Coder { return NewPrev() }, Digest: "a85acff40a24a50d"}
	methods = []pagetest.Method{tuned, four, eight, prev}
)

func TestMethods(t *testing.T) {
	for _, m := range methods {
		m.Check(t)
	}
}

func TestEveryByteComesBackInEveryContext(t *testing.T) {
	book := trainedCodes()
	for context := range uint(contexts) {
		for b := range 256 {
			r := book.ranking(context)
			word, length := book.word(r, r.rank(byte(b)), byte(b))
			got, read := book.symbol(r, word<<(64-length)|0x5555_5555)
			if int(got) != b || r[escape] >= shapes || read != length || length > longestSymbol {
				t.Fatalf("context %d: %d in %d bits came back as %d in %d", context, b, length, got, read)
			}
		}
	}
}

func TestEachShapeIsTheCanonicalCodeOfItsLengths(t *testing.T) {
	book := trainedCodes()
	for shape := range shapes {
		code := must(huffman.NewCode(book.lengths[shape][:]))
		for rank, got := range book.words[shape] {
			if want, _ := code.Word(rank); uint32(got) != want {
				t.Errorf("shape %d, rank %d: word %b, want %b", shape, rank, got, want)
			}
		}
	}
}

func TestNumbersComeBack(t *testing.T) {
	for power := uint(1); power <= 1<<longestRest; power *= 2 {
		for _, n := range []uint{power - 1, power, power + 1, power * 3 / 2} {
			symbol, rest, length := splitNumber(n)
			if got, read := joinNumber(symbol, rest<<(64-length)); got != n || read != length {
				t.Errorf("%d in %d bits came back as %d in %d", n, length, got, read)
			}
		}
	}
}

// Four groups go round, so knowing the last leaves a lone symbol, which takes a bit.
func TestSimpleMethodsSpendTheBitsThatHuffmanCodesMust(t *testing.T) {
	page := bitmap.New(8000, 100)
	for i := range page.Pix {
		page.Pix[i] = []byte{0x01, 0x23, 0x41, 0x02}[i%4]
	}
	// The nibbles 0, 1, 2, 3, 4 weigh 2, 2, 2, 1, 1, and take 2, 2, 2, 3, 3 bits.
	for i, bits := range []float64{2 * 2.25, 2, 1} {
		m, want := methods[1+i], int(bits*float64(len(page.Pix))/8)
		if got := m.Size(t, page); got < want || got > want+100 {
			t.Errorf("%s: %d bytes, want %d and the codes", m.Name, got, want)
		}
	}
}

func TestDitherAndNoiseBringTheirOwnCodes(t *testing.T) {
	matrix := [4][4]int{{0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}}
	dither := pagetest.Draw(1600, 1000, func(x, y int) bool { return matrix[y%4][x%4] < 1+x/120 })
	if size := tuned.Size(t, dither); size > len(dither.Pix)/5 {
		t.Errorf("%d bytes of dither take %d", len(dither.Pix), size)
	}
	noise := pagetest.Noise(rand.New(rand.NewPCG(1, 1)), 1600, 1000, 2)
	if size := tuned.Size(t, noise); size > len(noise.Pix)*115/100 {
		t.Errorf("%d bytes of noise take %d", len(noise.Pix), size)
	}
}

func TestThreadsNeverChangeAPayload(t *testing.T) {
	page := pagetest.Blots(rand.New(rand.NewPCG(2, 2)), 4001, 3333, 5000)
	if !reflect.DeepEqual(tuned.RoundTrip(t, 1, page), tuned.RoundTrip(t, 3, page)) {
		t.Error("the payloads differ")
	}
}

func TestCodesThatAreOverfullOrIncompleteAreErrors(t *testing.T) {
	for want, lengths := range map[error][]uint8{
		huffman.ErrOverfull:   {0: 1, 1: 1, 15: 1},
		huffman.ErrIncomplete: {0: 1, 15: 2},
	} {
		w := huffman.NewWriter([]byte{0, usesOwn})
		w.WriteBits(1, 1)
		huffman.WriteLengths(w, lengths)
		w.WriteBits(0, 2)
		if err := New4().Decode(bitmap.New(8, 1), w.Bytes()); !errors.Is(err, want) {
			t.Errorf("lengths %v: %v", lengths, err)
		}
	}
}

func TestDecoderStopsSoonAfterItsData(t *testing.T) {
	short := pagetest.Inverse(bitmap.New(8, 10)) // a negative, so that every row decoded shows
	for _, m := range methods {
		page := bitmap.New(8, 100_000)
		err := m.New().Decode(page, m.New().Encode(nil, short))
		if rows := len(bytes.TrimRight(page.Pix, "\x00")); err == nil || rows > 30 {
			t.Errorf("%s: error %v after %d rows", m.Name, err, rows)
		}
	}
}

// The limits are the sizes of Group 4 TIFF files, less 8%.
func TestScansComeOutSmallerThanGroup4(t *testing.T) {
	for pattern, group4 := range map[string]int{"bench/ccitt/*.tif": 265_946, "bench/scans/*.tif": 1_195_041} {
		if size := tuned.Size(t, pagetest.Corpus(t, pattern)...); size > group4*92/100 {
			t.Errorf("%s: %d bytes, against %d", pattern, size, group4)
		}
	}
}

func FuzzCoder(f *testing.F) { pagetest.Fuzz(f, methods...) }

func BenchmarkScans(b *testing.B) {
	pages := pagetest.Corpus(b, "bench/scans/*.tif")
	for _, m := range methods {
		m.Benchmark(b, pages...)
	}
}

func BenchmarkNoise(b *testing.B) {
	tuned.Benchmark(b, pagetest.Noise(rand.New(rand.NewPCG(3, 3)), 2000, 2000, 2))
}

func BenchmarkCodebook(b *testing.B) {
	for b.Loop() {
		newCodebook(trainedTables)
	}
}

package bilevel_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"image"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/bilevel-codec/bilevel"
	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec"
	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

func compress(t testing.TB, file []byte, o *bilevel.Options) ([]byte, bilevel.Report) {
	t.Helper()
	var packed bytes.Buffer
	report, err := bilevel.Compress(t.Context(), &packed, bytes.NewReader(file), o)
	if err != nil {
		t.Fatalf("Compress with %+v: %v", o, err)
	}
	return packed.Bytes(), report
}

func decompress(t testing.TB, packed []byte, o *bilevel.Options) []byte {
	t.Helper()
	var file bytes.Buffer
	if _, err := bilevel.Decompress(t.Context(), &file, bytes.NewReader(packed), o); err != nil {
		t.Fatalf("Decompress: %v", err)
	}
	return file.Bytes()
}

func open(t testing.TB, packed []byte) *bilevel.Archive {
	t.Helper()
	a, err := bilevel.Open(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatalf("Open: %v", err)
	}
	t.Cleanup(func() { a.Close() })
	return a
}

func same(a, b *bitmap.Bitmap) bool {
	return a.Width == b.Width && a.Height == b.Height && a.Attributes == b.Attributes && bytes.Equal(a.Pix, b.Pix)
}

var anyBitmap = rapid.Custom(func(t *rapid.T) *bitmap.Bitmap {
	b := bitmap.New(rapid.IntRange(1, 300).Draw(t, "width"), rapid.IntRange(1, 80).Draw(t, "height"))
	for rest := b.Pix; len(rest) > 0; {
		n := min(rapid.IntRange(1, 200).Draw(t, "run"), len(rest))
		copy(rest, bytes.Repeat([]byte{rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0, 255})).Draw(t, "group")}, n))
		rest = rest[n:]
	}
	b.ClearPadding()
	b.Orientation = bitmap.Orientation(rapid.IntRange(0, 8).Draw(t, "orientation"))
	if rapid.Bool().Draw(t, "described") {
		b.Resolution = bitmap.DPI(rapid.Uint32().Draw(t, "x"), rapid.Uint32().Draw(t, "y"))
		b.Colors.Ink.G, b.Colors.Paper.A = rapid.Uint16().Draw(t, "ink"), rapid.Uint16().Draw(t, "paper")
	}
	return b
})

func TestAnyBitmapSurvivesEveryPageMethod(t *testing.T) {
	for i, method := range append(archive.PageMethods(), "stored") {
		for seed := range 30 {
			page := anyBitmap.Example(100*i + seed)
			var packed bytes.Buffer
			if err := bilevel.Encode(&packed, page, &bilevel.Options{Method: method}); err != nil {
				t.Fatalf("%s, seed %d: %v", method, seed, err)
			}
			config, _, err := image.DecodeConfig(bytes.NewReader(packed.Bytes()))
			if err != nil || config.Width != page.Width || config.Height != page.Height {
				t.Fatalf("%s, seed %d: config %+v, %v", method, seed, config, err)
			}
			got, _, err := image.Decode(&packed)
			if err != nil || !same(got.(*bitmap.Bitmap), page) {
				t.Fatalf("%s, seed %d: the page differs (%v)", method, seed, err)
			}
		}
	}
}

func TestOrdinaryFilesSurviveEveryByteMethod(t *testing.T) {
	files := [][]byte{nil, {7}, []byte("P4\n9 9\ncut short"), []byte("%PDF-1.4 and no more"), testenv.Noise(70_000, 1), bytes.Repeat([]byte("scanned paper "), 900)}
	for _, method := range archive.ByteMethods() {
		for _, file := range files {
			packed, report := compress(t, file, &bilevel.Options{Method: method})
			if !bytes.Equal(decompress(t, packed, nil), file) || !report.Exact || report.SHA256 != sha256.Sum256(file) {
				t.Errorf("%s: %d bytes differ; %+v", method, len(file), report)
			}
			if len(packed) > len(file)+80 || report.Method != method && report.Method != "stored" {
				t.Errorf("%s: %d bytes become %d with %s", method, len(file), len(packed), report.Method)
			}
		}
	}
}

// document is long enough for several groups at the quick levels.
func document() []*bitmap.Bitmap {
	var pages []*bitmap.Bitmap
	for i := range 7 {
		pages = append(pages, testenv.Text(1500+i, 1400, uint64(i%5)))
	}
	return append(pages, pages[6])
}

func TestAnArchiveDependsOnNeitherThreadsNorHowTheFileArrives(t *testing.T) {
	for name, file := range map[string][]byte{
		"pages": testenv.PBM(document()...),
		"bytes": append(bytes.Repeat(testenv.Noise(999, 2), 18_000), "end"...),
	} {
		for _, level := range []bilevel.Level{bilevel.Fastest, bilevel.Fast} {
			want, _ := compress(t, file, &bilevel.Options{Level: level, Threads: 1})
			var got bytes.Buffer
			o := &bilevel.Options{Level: level, Threads: 5}
			if _, err := bilevel.Compress(t.Context(), &got, iotest.HalfReader(bytes.NewReader(file)), o); err != nil || !bytes.Equal(got.Bytes(), want) {
				t.Errorf("%s at %v: the archives differ (%v)", name, level, err)
			}
			if !bytes.Equal(decompress(t, want, o), file) {
				t.Errorf("%s at %v: the file differs", name, level)
			}
		}
	}
}

func TestPagesAreReadInAnyOrder(t *testing.T) {
	pages := document()
	var packed bytes.Buffer
	w, err := bilevel.NewWriter(&packed, &bilevel.Options{Level: bilevel.Fast, Threads: 3})
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range pages {
		reused := *p
		reused.Pix = bytes.Clone(p.Pix)
		if err := w.WritePage(&reused); err != nil {
			t.Fatal(err)
		}
		clear(reused.Pix)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	// The first group is damaged, which the others must not notice.
	packed.Bytes()[100] ^= 1
	a := open(t, packed.Bytes())
	for _, i := range []int{7, 3, 6, 7, 2, 5, 4, 4} {
		got, err := a.Page(i)
		if err != nil || !same(got, pages[i]) {
			t.Fatalf("page %d differs (%v)", i, err)
		}
		clear(got.Pix)
	}
	if _, err := a.Page(0); !errors.Is(err, bilevel.ErrDamaged) {
		t.Errorf("the damaged page: %v", err)
	}
	if _, err := a.Page(a.Len()); err == nil || a.Len() != len(pages) {
		t.Errorf("%d pages, and past the last: %v", a.Len(), err)
	}
}

func TestAPageKeptAsBytesCanStillBeRead(t *testing.T) {
	page := testenv.Text(90, 70, 1)
	packed, _ := compress(t, testenv.PBM(page), &bilevel.Options{Method: "zstd"})
	config, err := bilevel.DecodeConfig(bytes.NewBuffer(packed))
	if err != nil || config.Width != 90 {
		t.Errorf("config %+v, %v", config, err)
	}
	if got, err := open(t, packed).Page(0); err != nil || !same(got, page) {
		t.Errorf("the page differs (%v)", err)
	}
}

func TestASecondCopyOfAPageAddsUnderTwoPercent(t *testing.T) {
	page := testenv.Text(900, 900, 1)
	other := testenv.Text(900, 200, 2)
	once, _ := compress(t, testenv.PBM(page, other), nil)
	twice, _ := compress(t, testenv.PBM(page, other, page), nil)
	if alone, _ := compress(t, testenv.PBM(page), nil); 50*(len(twice)-len(once)) > len(alone) {
		t.Errorf("a copy of a page of %d bytes adds %d", len(alone), len(twice)-len(once))
	}
}

func TestOnePBMPageCostsAtMost80BytesOfFraming(t *testing.T) {
	page := bitmap.New(20_000, 17_000)
	packed, _ := compress(t, testenv.PBM(page), &bilevel.Options{Level: bilevel.Fastest})
	encoder, err := imagecodec.NewEncoder(imagecodec.Huffman)
	if err != nil {
		t.Fatal(err)
	}
	if payload, err := encoder.Encode(nil, page); err != nil || len(packed)-len(payload) > 80 {
		t.Errorf("%d bytes of framing (%v)", len(packed)-len(payload), err)
	}
}

func TestAMethodThatCannotCodeTheInputIsRefused(t *testing.T) {
	_, err := bilevel.Compress(t.Context(), io.Discard, strings.NewReader("some text"), &bilevel.Options{Method: "els"})
	if !errors.Is(err, bilevel.ErrNotBilevel) {
		t.Errorf("a page method on text: %v", err)
	}
	for _, o := range []bilevel.Options{{Method: "zstd"}, {Method: "lzw"}, {Level: 9}} {
		if err := bilevel.Encode(io.Discard, bitmap.New(1, 1), &o); err == nil {
			t.Errorf("Encode accepts %+v", o)
		}
	}
}

func TestEncodeRefusesWhatIsNoPage(t *testing.T) {
	grey := &image.Gray{Pix: []byte{0, 1, 2}, Stride: 3, Rect: image.Rect(0, 0, 3, 1)}
	if err := bilevel.Encode(io.Discard, grey, nil); !errors.Is(err, bilevel.ErrNotBilevel) {
		t.Errorf("three greys: %v", err)
	}
	if err := bilevel.Encode(io.Discard, image.Black, nil); !errors.Is(err, bilevel.ErrLimit) {
		t.Errorf("an endless image: %v", err)
	}
	for _, m := range []image.Image{nil, (*bitmap.Bitmap)(nil), bitmap.New(0, 4), &bitmap.Bitmap{Width: 9, Height: 9}} {
		if err := bilevel.Encode(io.Discard, m, nil); err == nil {
			t.Errorf("%#v is accepted", m)
		}
	}
}

func TestAFailingReaderOrACancelIsAnError(t *testing.T) {
	broken := io.MultiReader(bytes.NewReader(make([]byte, 5000)), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := bilevel.Compress(t.Context(), io.Discard, broken, nil); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a broken download: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	file := testenv.PBM(testenv.Text(50, 50, 1))
	if _, err := bilevel.Compress(ctx, io.Discard, bytes.NewReader(file), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("Compress: %v", err)
	}
	packed, _ := compress(t, file, nil)
	if _, err := bilevel.Decompress(ctx, io.Discard, bytes.NewReader(packed), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("Decompress: %v", err)
	}
}

func TestLevelsHaveTheCommandsNames(t *testing.T) {
	for level, name := range map[bilevel.Level]string{bilevel.Fastest: "fastest", bilevel.Fast: "fast", bilevel.Default: "default", bilevel.Best: "best"} {
		if level.String() != name {
			t.Errorf("%s is called %v", name, level)
		}
	}
}

package jbig2

import (
	"bytes"
	"encoding/hex"
	"os"
	"path/filepath"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/format/pnm"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// The test sequence is that of T.88 annex H.2.
func TestCoderGivesTheStandardsAnswer(t *testing.T) {
	const want = "84c73bfce1a1430402200000410dbb86f4317fff88ff37471adb6adfffac"
	input, _ := hex.DecodeString("00020051000000c00352872aaaaaaaaa82c02000fcd79ef6bf7fed904f46a3bf")
	e := newMQEncoder([]byte{0})
	var s state
	for i := range 8 * len(input) {
		e.encode(&s, uint32(input[i/8]>>(7-i%8)&1))
	}
	if got := hex.EncodeToString(e.finish()[1:]); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestJbig2decReadsThePixels(t *testing.T) {
	black, blots := bitmap.New(203, 90), formattest.Noise(517, 300)
	black.Invert()
	for i, group := range blots.Pix { // specks, on white and then on black
		if group%61 != 0 {
			blots.Pix[i] = 0xff * byte(2*i/len(blots.Pix))
		}
	}
	blots.ClearPadding()
	pages := []*bitmap.Bitmap{black, blots, bitmap.New(1, 1), bitmap.New(3000, 700), formattest.Noise(999, 500)}
	for width := 1; width <= 17; width += 2 {
		pages = append(pages, formattest.Noise(width, 40))
	}
	path := filepath.Join(t.TempDir(), "page.jb2")
	for _, b := range pages {
		if err := os.WriteFile(path, AppendPage(nil, b), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := testenv.Run(t, nil, "jbig2dec", "--embedded", "-t", "pbm", "-o", "-", path); !bytes.Equal(got, formattest.PBM(b)) {
			t.Errorf("the page of %d x %d pixels differs", b.Width, b.Height)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	file := testenv.Run(b, nil, "tifftopnm", testenv.Corpus(b, "bench", "scans", "feyn.tif"))
	page := formattest.FirstPage(b, pnm.Open, file)
	b.SetBytes(int64(len(page.Pix)))
	for b.Loop() {
		AppendPage(nil, page.Bitmap)
	}
}

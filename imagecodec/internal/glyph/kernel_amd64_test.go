//go:build !purego

package glyph

import (
	"bytes"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// withoutKernel returns the method glyph with all its loops in Go.
func withoutKernel(t testing.TB) *Codec {
	c := New()
	if c.prepare(); !c.pixels.kernel.usable {
		t.Skip("this processor cannot run the kernel")
	}
	c.pixels.kernel.usable = false
	return c
}

func TestTheKernelWritesWhatItsTwinDoes(t *testing.T) {
	text, _ := printer{letters: 20, ragged: true}.page(700, 400, 1)
	tile := noise(13, 14, 500)
	pages := []*bitmap.Bitmap{
		text, sample(t, "halftone"), noise(700, 300, 500), noise(333, 200, 20), noise(333, 200, 970),
		painted(1400, 700, func(x, y int) bool { return text.Ink(x/7, y/7) != text.Ink(x, y) }),
		painted(640, 300, func(x, y int) bool { return tile.Ink(x%13, y%14) }),
	}
	for seed := range 40 {
		pages = append(pages, jumble(seed))
	}
	twin := withoutKernel(t)
	for i, payload := range roundTrip(t, New, pages...) {
		if !bytes.Equal(payload, twin.Encode(nil, pages[i])) {
			t.Fatalf("page %d differs", i)
		}
	}
}

func FuzzTheKernelReadsWhatItsTwinDoes(f *testing.F) {
	for seed := range 4 {
		page, _ := printer{letters: 3, ragged: true}.page(200, 120, seed)
		payload := New().Encode(nil, page)
		payload[len(payload)*seed/4] ^= byte(seed)
		f.Add(payload)
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		got, want := bitmap.New(200, 120), bitmap.New(200, 120)
		err, twinErr := New().Decode(got, payload), withoutKernel(t).Decode(want, payload)
		if (err == nil) != (twinErr == nil) || !bytes.Equal(got.Pix, want.Pix) {
			t.Errorf("the pages differ (%v, %v)", err, twinErr)
		}
	})
}

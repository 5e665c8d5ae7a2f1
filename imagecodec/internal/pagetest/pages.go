// Package pagetest holds the pages and the checks that the tests of the
// row-by-row methods share.
package pagetest

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/tiff"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// Draw returns the page on which ink says where the ink is.
func Draw(width, height int, ink func(x, y int) bool) *bitmap.Bitmap {
	page := bitmap.New(width, height)
	for y := range height {
		for x := range width {
			page.SetInk(x, y, ink(x, y))
		}
	}
	return page
}

// Noise returns a page on which one pixel in so many is ink.
func Noise(rng *rand.Rand, width, height, oneIn int) *bitmap.Bitmap {
	return Draw(width, height, func(_, _ int) bool { return rng.IntN(oneIn) == 0 })
}

// Blots returns a page of that many discs, most of them small. Each reverses what
// lies under it, so there are stretches of both colours, and some reach the edges.
func Blots(rng *rand.Rand, width, height, n int) *bitmap.Bitmap {
	page := bitmap.New(width, height)
	for range n {
		cx, cy, r := rng.IntN(width), rng.IntN(height), 60/(1+rng.IntN(70))
		for y := cy - r; y <= cy+r; y++ {
			for x := cx - r; x <= cx+r; x++ {
				if (x-cx)*(x-cx)+(y-cy)*(y-cy) <= r*r {
					page.SetInk(x, y, !page.Ink(x, y))
				}
			}
		}
	}
	return page
}

// Any returns a page of that size, of a kind that rng picks.
func Any(rng *rand.Rand, width, height int) *bitmap.Bitmap {
	page := Blots(rng, width, height, rng.IntN(20))
	if rng.IntN(3) == 0 {
		page = Noise(rng, width, height, 1+rng.IntN(1<<rng.IntN(9)))
	}
	if rng.IntN(3) == 0 {
		return Inverse(page)
	}
	return page
}

// Inverse returns a copy of a page with ink and paper exchanged.
func Inverse(page *bitmap.Bitmap) *bitmap.Bitmap {
	inverse := *page
	inverse.Pix = slices.Clone(page.Pix)
	inverse.Invert()
	return &inverse
}

// Corpus returns the first page of each TIFF file that matches a pattern.
func Corpus(t testing.TB, pattern string) []*bitmap.Bitmap {
	t.Helper()
	var pages []*bitmap.Bitmap
	for _, path := range testenv.Glob(t, pattern) {
		data := testenv.ReadFile(t, path)
		file, err := tiff.Open(bytes.NewReader(data), int64(len(data)), scan.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		page, err := file.Page(0)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, page.Bitmap)
	}
	return pages
}

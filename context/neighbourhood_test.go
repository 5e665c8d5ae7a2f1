package context

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
)

func randomPage(rng *rand.Rand) *bitmap.Bitmap {
	page := bitmap.New(1+rng.IntN(300), 8)
	ink, changes := rng.IntN(2) == 0, 1<<rng.IntN(10)
	for i := range page.Width * page.Height {
		ink = ink != (rng.IntN(1+changes) == 0)
		page.SetInk(i%page.Width, i/page.Width, ink)
	}
	return page
}

// eachRow moves a window down a page.
func eachRow(page *bitmap.Bitmap, depth int, visit func(w *Window, y int)) {
	w := NewWindow(page.Width, depth)
	for y := range page.Height {
		w.Advance()
		copy(w.Row(0).Groups(), page.Row(y))
		visit(w, y)
	}
}

// pixels reads a span one pixel at a time, and shifts it into number.
func pixels(number int, page *bitmap.Bitmap, x, y int, s Span) int {
	for dx := s.From; dx <= s.To; dx++ {
		if number <<= 1; page.Ink(x+dx, y-s.Up) {
			number++
		}
	}
	return number
}

func TestContextHoldsThePixelsOfItsSpans(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var spans []Span
		for room := 15; room > 0 && len(spans) < 4 && (spans == nil || rng.IntN(8) > 0); {
			n := 1 + rng.IntN(min(room, 9))
			from := rng.IntN(18-n) - 8
			spans, room = append(spans, Span{1 + rng.IntN(5), from, from + n - 1}), room-n
		}
		slices.SortFunc(spans, func(a, b Span) int { return a.pixels() - b.pixels() })
		n, err := NewNeighbourhood(spans...)
		if err != nil {
			t.Fatal(err)
		}
		page := randomPage(rng)
		eachRow(page, 5, func(w *Window, y int) {
			for x := range page.Width {
				want := 0
				for _, s := range spans {
					want = pixels(want, page, x, y, s)
				}
				if got := n.Context(n.Patch(w, x/8) << (x % 8)); got != want {
					t.Fatalf("%v at (%d, %d): %b, want %b", spans, x, y, got, want)
				}
			}
		})
	}
}

func TestImpossibleNeighbourhoodsAreRefused(t *testing.T) {
	for _, spans := range [][]Span{
		{}, {{0, -1, -1}}, {{256, 0, 0}}, {{1, -9, -8}}, {{1, 8, 9}}, {{1, 1, 0}}, {{1, -5, 4}},
		{{1, -1, 1}, {2, 0, 0}}, {{1, -3, 4}, {2, -3, 4}}, slices.Repeat([]Span{{1, 0, 0}}, 5),
	} {
		if _, err := NewNeighbourhood(spans...); err == nil {
			t.Errorf("accepted %v", spans)
		}
	}
}

func TestRowsReadAsThePageDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		page := randomPage(rng)
		eachRow(page, 1, func(w *Window, y int) {
			for i := range page.Stride() {
				if got, want := w.Row(1).Around(i), pixels(0, page, 8*i, y, Span{1, -8, 23}); got != uint32(want) {
					t.Fatalf("around group %d of row %d: %x, want %x", i, y-1, got, want)
				}
				for colour, ink := range []bool{false, true} {
					x := 8 * i
					for x < 8*page.Stride()+64 && page.Ink(x, y) == ink {
						x++
					}
					if got := w.Row(0).Run(i, colour); min(got, 8*(page.Stride()-i)+64) != x-8*i {
						t.Fatalf("run of %d from group %d of row %d: %d, want %d", colour, i, y, got, x-8*i)
					}
				}
			}
		})
	}
}

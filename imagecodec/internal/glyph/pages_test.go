package glyph

import (
	"bytes"
	"image/png"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// eachMethod runs a test for both methods.
func eachMethod(t *testing.T, test func(t *testing.T, codec func() *Codec)) {
	t.Run("glyph", func(t *testing.T) { test(t, New) })
	t.Run("neural", func(t *testing.T) { test(t, NewNeural) })
}

// roundTrip codes pages as one group, fails unless they come back, and returns the payloads.
func roundTrip(t testing.TB, codec func() *Codec, pages ...*bitmap.Bitmap) (payloads [][]byte) {
	t.Helper()
	encoder, decoder := codec(), codec()
	for i, page := range pages {
		before := bytes.Clone(page.Pix)
		payload, got := encoder.Encode(nil, page), bitmap.New(page.Width, page.Height)
		if err := decoder.Decode(got, payload); err != nil {
			t.Fatalf("page %d, %d x %d: %v", i, page.Width, page.Height, err)
		}
		if !bytes.Equal(got.Pix, before) || !bytes.Equal(page.Pix, before) {
			t.Fatalf("page %d, %d x %d, has changed", i, page.Width, page.Height)
		}
		payloads = append(payloads, payload)
	}
	return payloads
}

func sizeAlone(t testing.TB, codec func() *Codec, page *bitmap.Bitmap) int {
	t.Helper()
	return len(roundTrip(t, codec, page)[0])
}

func painted(w, h int, ink func(x, y int) bool) *bitmap.Bitmap {
	page := bitmap.New(w, h)
	for y := range h {
		for x := range w {
			if ink(x, y) {
				page.SetInk(x, y, true)
			}
		}
	}
	return page
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

func noise(w, h, perThousand int) *bitmap.Bitmap {
	random := seeded(perThousand)
	return painted(w, h, func(int, int) bool { return random.IntN(1000) < perThousand })
}

func sample(t testing.TB, name string) *bitmap.Bitmap {
	t.Helper()
	m, err := png.Decode(bytes.NewReader(testenv.ReadFile(t, filepath.Join(testenv.Root(), "samples", name+".png"))))
	if err != nil {
		t.Fatal(err)
	}
	return painted(m.Bounds().Dx(), m.Bounds().Dy(), func(x, y int) bool {
		red, _, _, _ := m.At(x, y).RGBA()
		return red < 0x8000
	})
}

// printer sets made-up text: letters that are random walks, 18 pixels wide and 24 high.
type printer struct {
	alphabet int  // which one
	letters  int  // in it
	ragged   bool // whether edges vary from one copy to the next, as in a scan
	joined   bool // whether a line along the top joins the letters of a word
}

func (p printer) letter(number int) *bitmap.Bitmap {
	const across, down, dot = 6, 8, 3
	var cells [down][across]bool
	random := seeded(p.alphabet<<16 + number)
	for x, y, steps := across/2, 0, 0; steps < 40 || y < down-1; steps++ {
		cells[y][x] = true
		d := nudges[random.IntN(len(nudges))]
		x, y = max(0, min(x+d[0], across-1)), max(0, min(y+d[1], down-1))
		cells[y][x] = true
		if steps > 60 {
			y = min(y+1, down-1)
			cells[y][x] = true
		}
	}
	return painted(across*dot, down*dot, func(x, y int) bool { return cells[y/dot][x/dot] })
}

// page returns a page full of text, and how many letters it has.
func (p printer) page(w, h, seed int) (*bitmap.Bitmap, int) {
	const advance, leading = 24, 34
	font := make([]*bitmap.Bitmap, p.letters)
	for i := range font {
		font[i] = p.letter(i)
	}
	page, random, count := bitmap.New(w, h), seeded(seed), 0
	for top := 4; top+leading <= h; top += leading {
		for left := 4; left+advance <= w; left += advance {
			if left/advance%6 == 5 {
				continue
			}
			letter := font[random.IntN(len(font))]
			count++
			for y := range letter.Height {
				for x := range advance {
					dx := 0
					if p.ragged && random.IntN(10) == 0 {
						dx = 1
					}
					if letter.Ink(x, y) || letter.Ink(x-dx, y) || p.joined && y < 2 {
						page.SetInk(left+x, top+y, true)
					}
				}
			}
		}
	}
	return page, count
}

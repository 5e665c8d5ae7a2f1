package blob

import (
	"bytes"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bilevel-codec/bilevel/internal/cpu"
)

var anySize = Limits{MinInk: 1, MaxWidth: 1000, MaxHeight: 240}

func at(s *Shape, x, y int) bool {
	return 0 <= x && x < s.W && 0 <= y && y < s.H && s.Row(y)[x/64]>>(63-x%64)&1 != 0
}

func drawn(w, h int, ink func(x, y int) bool) *Shape {
	s := &Shape{}
	s.Reset(w, h)
	for y := range h {
		for x := range w {
			if ink(x, y) {
				s.Row(y)[x/64] |= 1 << (63 - x%64)
			}
		}
	}
	return s
}

func picture(text string) *Shape {
	rows := strings.Fields(text)
	return drawn(len(rows[0]), len(rows), func(x, y int) bool { return rows[y][x] == '#' })
}

func noise(random *rand.Rand, w, h, percent int) *Shape {
	return drawn(w, h, func(int, int) bool { return random.IntN(100) < percent })
}

func TestShapeAgreesWithItsPixels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		s := noise(random, 1+random.IntN(150), 1+random.IntN(6), 50)
		other := noise(random, 1+random.IntN(150), 1+random.IntN(6), 50)
		dx, dy := random.IntN(160)-80, random.IntN(9)-4
		stride := (s.W + 7) / 8
		pix := make([]byte, stride*s.H)
		var ink, outline, overlap, sumX, sumY int
		for y := -1; y < s.H; y++ {
			for x := -1; x < s.W; x++ {
				for _, next := range []bool{at(s, x+1, y), at(s, x, y+1)} {
					if next != at(s, x, y) {
						outline++
					}
				}
				if !at(s, x, y) {
					continue
				}
				ink, sumX, sumY = ink+1, sumX+x, sumY+y
				pix[y*stride+x/8] |= 0x80 >> (x % 8)
				if at(other, x-dx, y-dy) {
					overlap++
				}
			}
		}
		if s.Ink() != ink || s.Outline() != outline || s.Overlap(other, dx, dy) != overlap {
			t.Fatalf("ink, outline, overlap are %d, %d, %d, want %d, %d, %d", s.Ink(), s.Outline(), s.Overlap(other, dx, dy), ink, outline, overlap)
		}
		if ink > 0 && s.Centre() != [2]int{(sumX*Fine + ink/2) / ink, (sumY*Fine + ink/2) / ink} {
			t.Fatalf("centre %v of %d pixels that sum to %d, %d", s.Centre(), ink, sumX, sumY)
		}
		stored, loaded := make([]byte, len(pix)), &Shape{}
		s.Store(stored)
		loaded.Reset(s.W, s.H)
		loaded.Load(pix)
		if !bytes.Equal(stored, pix) || !loaded.Equal(s) {
			t.Fatalf("%d x %d is not packed as a bitmap is", s.W, s.H)
		}
		if loaded.Invert(); loaded.Ink() != s.W*s.H-ink {
			t.Fatalf("the inverse has %d pixels of ink", loaded.Ink())
		}
	}
}

func TestLettersOverlapAlikeOnEveryTier(t *testing.T) {
	cpu.EachTier(func(tier string) {
		random := rand.New(rand.NewPCG(1, 2))
		for range 1000 {
			percent := 50 + 50*random.IntN(2)
			s := noise(random, 64-random.IntN(8), 1+random.IntN(40), percent)
			other := noise(random, 64-random.IntN(8), 1+random.IntN(40), percent)
			dx, dy := random.IntN(131)-65, random.IntN(21)-10
			want := drawn(s.W, s.H, func(x, y int) bool { return at(s, x, y) && at(other, x-dx, y-dy) }).Ink()
			if got := s.Overlap(other, dx, dy); got != want {
				t.Fatalf("%s: %d and %d rows share %d pixels at (%d, %d), want %d", tier, s.H, other.H, got, dx, dy, want)
			}
		}
	})
}

func TestTransposeExchangesRowsAndColumns(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 50 {
		s, got := noise(random, 1+random.IntN(150), 1+random.IntN(150), 50), &Shape{}
		if got.Transpose(s); !got.Equal(drawn(s.H, s.W, func(x, y int) bool { return at(s, y, x) })) {
			t.Fatalf("%d x %d is transposed wrongly", s.W, s.H)
		}
	}
}

func TestBlobsJoinAtCornersAndMayNest(t *testing.T) {
	page := drawn(100, 100, func(x, y int) bool {
		return at(picture(`
			#####..#.
			#...#...#
			#.#.#..#.
			#...#....
			#####....`), x-60, y)
	})
	var got [][5]int
	for _, b := range Find(page, anySize) {
		got = append(got, [5]int{b.X, b.Y, b.W, b.H, b.Ink()})
	}
	if want := [][5]int{{60, 0, 5, 5, 16}, {67, 0, 2, 3, 3}, {62, 2, 1, 1, 1}}; !slices.Equal(got, want) {
		t.Errorf("blobs %v, want %v", got, want)
	}
}

func TestBlobsOfTextAreTightAndShareNoInk(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 50 {
		coarse, scale := noise(random, 60, 30, 10+random.IntN(30)), 4+random.IntN(4)
		page := drawn(50*scale+random.IntN(9), 29*scale, func(x, y int) bool { return at(coarse, x/scale, y/scale) })
		rest, removed := page.Clone(), 0
		for _, line := range Text(page, &Shape{}, anySize) {
			for _, b := range line {
				if tight := b.Columns(0, b.W); !tight.Equal(&b.Shape) {
					t.Fatalf("a blob of %d x %d has a blank side", b.W, b.H)
				}
				rest.Flip(&b.Shape, b.X, b.Y)
				removed += b.Ink()
			}
		}
		if removed == 0 || rest.Ink() != page.Ink()-removed {
			t.Fatalf("%d of %d pixels were taken and %d are left", removed, page.Ink(), rest.Ink())
		}
	}
}

// columns is two columns of three lines of ten rings, 12 pixels square, that slope by 1 in 32.
func columns(x, y int) bool {
	x, y = x-40, y-40-(x-40)/16/2
	inRing := x%16 < 12 && y%40 < 12 && (x%16%11 == 0 || y%40%11 == 0)
	return x >= 0 && y >= 0 && x < 1920 && x%960 < 160 && y < 120 && inRing
}

func TestColumnsAreReadOneAfterTheOtherInEitherColour(t *testing.T) {
	for _, dark := range []bool{false, true} {
		page := drawn(1300, 220, func(x, y int) bool { return columns(x, y) != dark })
		var starts [][2]int
		for _, line := range Text(page, &Shape{}, anySize) {
			slope, ok := line.Slope()
			if len(line) != 10 || ok && (slope < 110 || slope > 150) {
				t.Errorf("dark %v: a line has %d blobs and the slope %d, want 10 and about 128", dark, len(line), slope)
			}
			starts = append(starts, [2]int{line[0].X, line.Baseline(line[0].X, 128)})
		}
		if want := [][2]int{{40, 52}, {40, 92}, {40, 132}, {1000, 82}, {1000, 122}, {1000, 162}}; !slices.Equal(starts, want) {
			t.Errorf("dark %v: lines start at %v, want %v", dark, starts, want)
		}
	}
}

func TestADotJoinsTheStemBelowIt(t *testing.T) {
	page := drawn(64, 64, func(x, y int) bool { return x >= 10 && x < 14 && (y >= 10 && y < 14 || y >= 18 && y < 38) })
	if lines := Text(page, &Shape{}, anySize); len(lines) != 1 || len(lines[0]) != 1 || lines[0][0].H != 28 {
		t.Errorf("an i became %v", lines)
	}
}

func TestHalftoneDotsAreNoLetters(t *testing.T) {
	page := drawn(256, 256, func(x, y int) bool { return x%8 < 4 && y%8 < 4 })
	if lines := Text(page, &Shape{}, anySize); len(lines) != 0 {
		t.Errorf("a screen became %d lines", len(lines))
	}
}

func TestTouchingLettersPartAtTheirNeck(t *testing.T) {
	b := Blob{X: 5, Y: 7, Shape: *picture(`
		######........
		######..######
		##############
		######..######`)}
	if got := b.Necks(100, 2); !slices.Equal(got, []int{6}) {
		t.Fatalf("necks at %v, want 6", got)
	}
	left, right := b.Columns(0, 6), b.Columns(6, 14)
	if right.X != 11 || right.Y != 8 || right.H != 3 {
		t.Errorf("the right part is at %d, %d and %d high", right.X, right.Y, right.H)
	}
	if whole := Union(&left, &right); !whole.Equal(&b.Shape) || whole.X != 5 || whole.Y != 7 {
		t.Error("the parts do not make the whole")
	}
}

func TestANarrowBlobIsTheOneThatItsRunsMake(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for round := range 60 {
		var page Shape
		page.Reset(1+random.IntN(200), 1+random.IntN(300))
		for i := range page.W * page.H {
			if x, y := i%page.W, i/page.W; random.IntN(100) < 20+round/2 || x == 70 && y < narrowRows-2+round%4 {
				page.Row(y)[x>>6] |= 1 << (63 - x&63)
			}
		}
		twin := page.Clone()
		quick, slow := flood{page: &page}, flood{page: &twin}
		for i := range page.Words {
			for page.Words[i] != 0 {
				x, y := i%page.Stride()*64+bits.LeadingZeros64(page.Words[i]), i/page.Stride()
				quick.erase(x, y)
				slow.eraseRuns(x, y)
				if a, b := quick.blob(), slow.blob(); a.X != b.X || a.Y != b.Y || !a.Equal(&b.Shape) || quick.ink != slow.ink {
					t.Fatalf("round %d: the blob at (%d, %d) differs", round, x, y)
				}
			}
		}
		if twin.Ink() != 0 {
			t.Fatalf("round %d: ink was erased that belongs to no blob", round)
		}
	}
}

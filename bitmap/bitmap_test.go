package bitmap_test

import (
	"errors"
	"image"
	"image/color"
	"image/draw"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
)

var (
	_ image.PalettedImage = (*bitmap.Bitmap)(nil)
	_ draw.Image          = (*bitmap.Bitmap)(nil)
)

// parse reads rows of '#' and '.' that are separated by '/'.
func parse(picture string) *bitmap.Bitmap {
	rows := strings.Split(picture, "/")
	b := bitmap.New(len(rows[0]), len(rows))
	for y, row := range rows {
		for x, c := range row {
			b.SetInk(x, y, c == '#')
		}
	}
	return b
}

func TestUprightFollowsTheTIFFOrientationTag(t *testing.T) {
	// The letter F, as it is stored under each value of the tag.
	upright := "###/#../##./#.."
	stored := map[bitmap.Orientation]string{
		1: upright, 2: "###/..#/.##/..#", 3: "..#/.##/..#/###", 4: "#../##./#../###",
		5: "####/#.#./#...", 6: "#.../#.#./####", 7: "...#/.#.#/####", 8: "####/.#.#/...#",
	}
	for orientation, picture := range stored {
		b := parse(picture)
		b.Orientation, b.Resolution = orientation, bitmap.DPI(200, 100)
		if orientation >= bitmap.LeftTop {
			b.Resolution = bitmap.DPI(100, 200)
		}
		got := b.Upright()
		if got.Width != 3 || string(got.Pix) != string(parse(upright).Pix) || got.Resolution != bitmap.DPI(200, 100) {
			t.Errorf("orientation %d gives %08b at %v", orientation, got.Pix, got.Resolution)
		}
	}
}

func TestFromImageKeepsEveryPixelsColour(t *testing.T) {
	r := image.Rect(-3, 5, 18, 9)
	pairs := [][2]color.NRGBA{
		{{255, 255, 255, 255}, {0, 0, 0, 255}},
		{{0, 0, 90, 255}, {250, 240, 200, 255}},
		{{0, 0, 0, 0}, {0, 0, 0, 255}},
		{{200, 10, 10, 1}, {200, 10, 11, 1}},
		{{0, 0, 0, 0}, {0, 0, 0, 0}},
		{{200, 200, 200, 255}, {200, 200, 200, 255}},
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, pair := range pairs {
		for _, m := range []draw.Image{
			image.NewNRGBA(r), image.NewRGBA(r), image.NewGray(r), image.NewGray16(r), image.NewCMYK(r),
			image.NewPaletted(r, color.Palette{pair[0], pair[1]}),
		} {
			for i := range r.Dx() * r.Dy() {
				m.Set(r.Min.X+i%r.Dx(), r.Min.Y+i/r.Dx(), pair[random.IntN(2)])
			}
			b, err := bitmap.FromImage(m)
			if err != nil {
				t.Fatalf("%T of %v: %v", m, pair, err)
			}
			for i := range r.Dx() * r.Dy() {
				x, y := i%r.Dx(), i/r.Dx()
				want := color.RGBA64Model.Convert(m.At(r.Min.X+x, r.Min.Y+y))
				if got := color.RGBA64Model.Convert(b.At(x, y)); got != want {
					t.Fatalf("%T of %v: pixel %d,%d is %v, want %v", m, pair, x, y, got, want)
				}
			}
		}
	}
}

func TestFromImageMakesTheDarkerColourInk(t *testing.T) {
	for _, pixels := range [][]byte{{0, 255}, {255, 0}, {90, 20}, {20, 20}, {200, 200}} {
		b, err := bitmap.FromImage(&image.Gray{Pix: pixels, Stride: 2, Rect: image.Rect(0, 0, 2, 1)})
		if err != nil {
			t.Fatal(err)
		}
		for x, v := range pixels {
			if want := v < pixels[1-x] || v == pixels[1-x] && v < 128; b.Ink(x, 0) != want {
				t.Errorf("in %v pixel %d is ink: %v", pixels, x, !want)
			}
		}
	}
}

func TestFromImageRefusesAThirdColourAndABadIndex(t *testing.T) {
	r := image.Rect(0, 0, 3, 1)
	if _, err := bitmap.FromImage(&image.Gray{Pix: []byte{0, 255, 254}, Stride: 3, Rect: r}); !errors.Is(err, bitmap.ErrNotBilevel) {
		t.Errorf("three greys: %v", err)
	}
	if _, err := bitmap.FromImage(&image.Paletted{Pix: []byte{0, 1, 0}, Stride: 3, Rect: r, Palette: color.Palette{color.Black}}); err == nil {
		t.Error("an index past the palette is accepted")
	}
}

func TestInvertLeavesThePaddingClear(t *testing.T) {
	b := bitmap.New(35, 2)
	b.Invert()
	if want := "\xff\xff\xff\xff\xe0"; string(b.Pix) != want+want {
		t.Errorf("%x", b.Pix)
	}
}

func TestDrawingSnapsToTheNearerColourAndStaysInside(t *testing.T) {
	b := bitmap.New(4, 1)
	draw.Draw(b, image.Rect(2, -5, 50, 5), image.NewUniform(color.Gray{Y: 40}), image.Point{}, draw.Src)
	b.SetInk(4, 0, true)
	if b.Pix[0] != 0b0011_0000 {
		t.Errorf("%08b", b.Pix)
	}
}

func TestPerInchConvertsUnits(t *testing.T) {
	for unit, figure := range map[bitmap.Unit]bitmap.Ratio{bitmap.Inch: {254, 1}, bitmap.Centimetre: {200, 2}, bitmap.Metre: {10000, 1}} {
		x, y, ok := bitmap.Resolution{X: figure, Y: figure, Unit: unit}.PerInch()
		if !ok || math.Abs(x-254) > 1e-9 || x != y {
			t.Errorf("unit %d: %v x %v, %v", unit, x, y, ok)
		}
	}
	for _, r := range []bitmap.Resolution{{}, bitmap.DPI(0, 300), {X: bitmap.Ratio{Num: 1, Den: 1}, Y: bitmap.Ratio{Num: 1, Den: 1}, Unit: bitmap.Relative}} {
		if _, _, ok := r.PerInch(); ok {
			t.Errorf("%v has a size in inches", r)
		}
	}
}

package binarize

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/bmp"
	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

var everyMethod = []string{"auto", "otsu", "sauvola", "dither", "128"}

func page(t testing.TB, m image.Image, method string) *bitmap.Bitmap {
	t.Helper()
	how, err := Parse(method)
	if err != nil {
		t.Fatal(err)
	}
	b, err := Page(scan.Picture{Image: m}, how)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func inkOf(b *bitmap.Bitmap) (n int) {
	for _, group := range b.Pix {
		n += bits.OnesCount8(group)
	}
	return n
}

// fMeasure is the harmonic mean of the precision and recall of ink, in percent.
func fMeasure(got, truth *bitmap.Bitmap) float64 {
	both := 0
	for i, group := range got.Pix {
		both += bits.OnesCount8(group & truth.Pix[i])
	}
	return 200 * float64(both) / float64(inkOf(got)+inkOf(truth))
}

func resized(m image.Image, scale float64) image.Image {
	return imaging.Resize(m, int(scale*float64(m.Bounds().Dx())), 0, imaging.Linear)
}

func TestContestPagesReachTheirFMeasure(t *testing.T) {
	cases := []struct {
		method      string
		scale       float64
		least, most float64
		mean        float64
	}{
		{method: "auto", scale: 1, least: 89, most: 100},
		{method: "auto", scale: 0.5, least: 88, most: 100},
		{method: "auto", scale: 0.35, least: 87, most: 100},
		{method: "auto", scale: 2, least: 88, most: 100},
		{method: "otsu", scale: 1, least: 86.7, most: 86.9}, // as other implementations get
		{method: "sauvola", scale: 1, least: 82, most: 85},
		{method: "128", scale: 1, least: 0, most: 86},
	}
	paths := testenv.Glob(t, "gray/*.png")
	for _, path := range paths {
		m, err := png.Decode(bytes.NewReader(testenv.ReadFile(t, path)))
		if err != nil {
			t.Fatal(err)
		}
		file := testenv.ReadFile(t, strings.TrimSuffix(path, ".png")+"_gt.tif") // BMP, for all its name
		truth := formattest.FirstPage(t, bmp.Open, file)
		index := image.NewPaletted(m.Bounds(), color.Palette{color.White, color.Black}) // resizes quickly
		for i := range index.Pix {
			index.Pix[i] = truth.ColorIndexAt(i%truth.Width, i/truth.Width)
		}
		for i, c := range cases {
			picture, want := m, truth.Bitmap
			if c.scale != 1 {
				picture, want = resized(m, c.scale), page(t, resized(index, c.scale), "128")
			}
			cases[i].mean += fMeasure(page(t, picture, c.method), want) / float64(len(paths))
		}
	}
	for _, c := range cases {
		if t.Logf("%s at %g times the size: %.1f", c.method, c.scale, c.mean); c.mean < c.least || c.mean > c.most {
			t.Errorf("that is not from %g to %g", c.least, c.most)
		}
	}
}

// sheet is a drawn page of 600 x 400 units, and the ink that it should give.
type sheet struct {
	scale int // pixels a unit
	gray  *image.Gray
	truth *bitmap.Bitmap
}

func newSheet(scale int) sheet {
	s := sheet{scale, image.NewGray(image.Rect(0, 0, 600*scale, 400*scale)), bitmap.New(600*scale, 400*scale)}
	s.box(0, 0, 600, 400, 235, false)
	return s
}

func (s sheet) box(left, top, width, height int, level uint8, ink bool) {
	for y := top * s.scale; y < (top+height)*s.scale; y++ {
		for x := left * s.scale; x < (left+width)*s.scale; x++ {
			s.gray.SetGray(x, y, color.Gray{Y: level})
			s.truth.SetInk(x, y, ink)
		}
	}
}

// text draws lines of the letters H and i.
func (s sheet) text(top, lines int, level uint8, ink bool) {
	for y := top; y < top+lines*24; y += 24 {
		for x := 20; x < 570; x += 24 {
			for _, r := range [][4]int{{0, 0, 3, 15}, {8, 0, 3, 15}, {3, 7, 5, 2}, {16, 6, 3, 9}, {16, 0, 3, 3}} {
				s.box(x+r[0], y+r[1], r[2], r[3], level, ink)
			}
		}
	}
}

// scanned returns the sheet with noise, under a light that has those strengths at
// the left and right edges.
func (s sheet) scanned(left, right, noise float64) image.Image {
	random, m := rand.New(rand.NewPCG(1, 2)), image.NewGray(s.gray.Rect)
	for i, v := range s.gray.Pix {
		light := left + (right-left)*float64(i%m.Stride)/float64(m.Stride)
		m.Pix[i] = uint8(min(max((float64(v)+noise*random.NormFloat64())*light, 0), 255))
	}
	return m
}

func TestAutoFindsTheInk(t *testing.T) {
	for name, draw := range map[string]func(s sheet) image.Image{
		"light that fails across the page": func(s sheet) image.Image {
			s.text(20, 15, 30, true)
			return s.scanned(1, 0.25, 4)
		},
		"a hard shadow over the text": func(s sheet) image.Image {
			s.text(20, 15, 30, true)
			for i := len(s.gray.Pix) / 2; i < len(s.gray.Pix); i++ {
				s.gray.Pix[i] = uint8(int(s.gray.Pix[i]) * 2 / 5)
			}
			return s.scanned(1, 1, 2)
		},
		"black areas, one with white text": func(s sheet) image.Image {
			s.text(20, 3, 30, true)
			s.box(0, 110, 600, 90, 30, true)
			s.text(145, 1, 235, false)
			s.box(100, 230, 300, 150, 70, true)
			return s.scanned(1, 0.8, 4)
		},
		"pale ink with a heavy bar": func(s sheet) image.Image {
			s.text(20, 10, 140, true)
			s.box(50, 300, 150, 50, 140, true)
			return s.scanned(1, 1, 3)
		},
		"grey text and hairlines among black": func(s sheet) image.Image {
			s.text(20, 9, 20, true)
			s.text(240, 3, 160, true)
			for y := 320; y < 390; y += 8 {
				s.box(20, y, 560, 1, 130, true)
			}
			return s.scanned(1, 1, 3)
		},
		"show-through": func(s sheet) image.Image {
			s.text(30, 15, 150, false)
			back, _ := grayOf(imaging.Blur(s.gray, 1.5*float64(s.scale)))
			copy(s.gray.Pix, back.pix)
			s.text(20, 8, 30, true)
			return s.scanned(1, 1, 3)
		},
	} {
		for _, scale := range []int{1, 3} {
			s := newSheet(scale)
			f := fMeasure(page(t, draw(s), "auto"), s.truth)
			if f < 98 {
				t.Errorf("%s, at scale %d: the F-measure is %.1f", name, scale, f)
			}
		}
	}
}

func TestAutoLeavesABlankPageBlank(t *testing.T) {
	for _, noise := range []float64{0, 2, 12} {
		for _, light := range []float64{1, 0.4} {
			s := newSheet(2)
			for i := range s.gray.Pix { // a tea stain
				x, y := float64(i%1200-500), float64(i/1200-300)
				s.gray.Pix[i] -= uint8(70 * math.Exp(-(x*x+y*y)/9000))
			}
			if n := inkOf(page(t, s.scanned(1, light, noise), "auto")); n > int(noise)/6 { // heavy noise may leave a speck
				t.Errorf("noise %g and light %g give %d pixels of ink", noise, light, n)
			}
		}
	}
}

func TestBlackAndWhiteStayAsTheyAre(t *testing.T) {
	s, black := newSheet(1), bitmap.New(40, 30)
	s.text(20, 5, 0, true)
	s.box(100, 200, 300, 150, 0, true)
	s.box(500, 300, 1, 1, 0, true)
	black.Invert()
	for _, method := range everyMethod {
		for _, want := range []*bitmap.Bitmap{s.truth, black, bitmap.New(40, 30), formattest.Noise(200, 100)} {
			if got := page(t, want, method); !bytes.Equal(got.Pix, want.Pix) {
				t.Errorf("%s changes the page of %d x %d pixels", method, want.Width, want.Height)
			}
		}
	}
}

func TestDitherKeepsTheTone(t *testing.T) {
	for _, level := range []uint8{16, 100, 128, 230} {
		got := float64(inkOf(page(t, imaging.New(200, 200, color.Gray{Y: level}), "dither"))) / (200 * 200)
		if want := 1 - float64(level)/255; math.Abs(got-want) > 0.01 {
			t.Errorf("grey %d gives %.3f of ink, want %.3f", level, got, want)
		}
	}
}

func TestFixedLevelSeesColoursOverWhite(t *testing.T) {
	m := image.NewNRGBA(image.Rect(-1, 5, 7, 6))
	for x, c := range []color.NRGBA{{}, {99, 99, 99, 255}, {100, 100, 100, 255}, {A: 0}, {A: 150}, {A: 160}, {R: 255, A: 255}, {G: 255, A: 255}} {
		m.SetNRGBA(x-1, 5, c)
	}
	p := scan.Picture{Image: m.SubImage(image.Rect(0, 5, 7, 6)), Resolution: bitmap.DPI(204, 98), Orientation: bitmap.RightTop}
	b, err := Page(p, Method{fixed, 100})
	if err != nil || b.Pix[0] != 0b1000_1100 || b.Attributes != (bitmap.Attributes{Resolution: p.Resolution, Orientation: p.Orientation}) {
		t.Errorf("got %+v (%v)", b, err)
	}
}

func TestBadPicturesAreErrors(t *testing.T) {
	m := image.NewPaletted(image.Rect(0, 0, 2, 2), color.Palette{color.Black})
	m.Pix[3] = 1
	_, err := Page(scan.Picture{Image: m}, Method{})
	formattest.Fails(t, err, scan.ErrDamaged, "colour 1 in a palette of 1")
	_, err = Page(scan.Picture{Image: &image.Gray{}}, Method{})
	formattest.Fails(t, err, scan.ErrDamaged, "empty")
}

func TestParseAndStringAgree(t *testing.T) {
	for _, s := range append([]string{"1", "255"}, everyMethod...) {
		if m, err := Parse(s); err != nil || m.String() != s {
			t.Errorf("%q reads as %v (%v)", s, m, err)
		}
	}
	for _, s := range []string{"", "0", "256", "-1", "0.5", "best"} {
		if m, err := Parse(s); err == nil {
			t.Errorf("%q reads as %v", s, m)
		}
	}
}

func FuzzPage(f *testing.F) {
	f.Add([]byte("\x00"), uint8(0), uint8(0))
	f.Add([]byte("\xff\xf0\x10\xff\xff\x80\xff\x00\x00\x20\xe0\xff"), uint8(3), uint8(9))
	f.Fuzz(func(t *testing.T, pix []byte, width, zoom uint8) {
		w, z := int(width)%32+1, int(zoom)%16+1
		if len(pix) < w || len(pix) > 256 {
			return
		}
		small := &image.Gray{Pix: pix, Stride: w, Rect: image.Rect(0, 0, w, len(pix)/w)}
		m := imaging.Resize(small, w*z, len(pix)/w*z, imaging.NearestNeighbor)
		for _, method := range everyMethod {
			if b := page(t, m, method); b.Bounds() != m.Rect {
				t.Fatalf("%s gives %v for %v", method, b.Bounds(), m.Rect)
			}
		}
	})
}

func BenchmarkPage(b *testing.B) {
	s := newSheet(6) // about as many pixels as A4 at 300 dpi
	s.text(20, 15, 30, true)
	m := s.scanned(1, 0.6, 4)
	for _, method := range everyMethod {
		b.Run(method, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				page(b, m, method)
			}
		})
	}
}

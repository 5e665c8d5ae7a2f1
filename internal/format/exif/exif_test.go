package exif

import (
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

const turnedRight = "MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00"

func TestReadsTheTagsThatLibtiffWrites(t *testing.T) {
	file := testenv.Run(t, formattest.PBM(formattest.Noise(8, 8)), "pamtotiff",
		"-xresolution=80", "-yresolution=40", "-resolutionunit=centimeter", "-tag=orientation=leftbot")
	orientation, r := Parse(file)
	if orientation != bitmap.LeftBottom || r.X.Float() != 80 || r.Y.Float() != 40 || r.Unit != bitmap.Centimetre {
		t.Errorf("got %v and %v", orientation, r)
	}
}

func TestCutDataGivesNothing(t *testing.T) {
	whole := Prefix + turnedRight
	for n := range len(whole) + 1 {
		var want bitmap.Orientation
		if n == len(whole) {
			want = bitmap.RightTop
		}
		if orientation, r := Parse([]byte(whole[:n])); orientation != want || r != (bitmap.Resolution{}) {
			t.Errorf("%d bytes give %v and %v", n, orientation, r)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(turnedRight))
	f.Add([]byte("II*\x00\x08\x00\x00\x00\x01\x00\x1a\x01\x05\x00\x01\x00\x00\x00\x02\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if orientation, r := Parse(data); orientation > bitmap.LeftBottom || r.Unit > bitmap.Centimetre {
			t.Errorf("got %v and %v", orientation, r)
		}
	})
}

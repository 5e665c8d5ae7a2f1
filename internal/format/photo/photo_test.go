package photo

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"image"
	"image/color"
	"image/jpeg"
	"slices"
	"strings"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// Two chunks that cwebp wrote: the page 101, 011 without loss, and with loss a ramp
// of 16 x 16 from black to white.
const (
	losslessPage = "5650384c130000002f024000000f30fff33ffff31f78588188fe4700"
	lossyRamp    = "565038202e000000b001009d012a1000100000c01225a400025c4524374000feffdbdec4a0dffd6baff53fc0f10fc58e912400000000"
)

// turnedFax is EXIF data for orientation 6 at 204 x 98 dpi.
const turnedFax = "4d4d002a000000080003" + "011200030000000100060000" + "011a00050000000100000032" + "011b0005000000010000003a" +
	"00000000" + "000000cc00000001" + "0000006200000001"

func unhex(s string) []byte {
	b, _ := hex.DecodeString(s)
	return b
}

func riff(chunks string) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(4+len(chunks)/2)), unhex("57454250"+chunks)...)
}

// extended is a VP8X chunk with those flags, for a canvas whose sides less one follow.
func extended(flags, sides string) string { return "565038580a000000" + flags + "000000" + sides }

func withEXIF(file []byte) []byte {
	return slices.Concat(file[:2], unhex("ffe1004a457869660000"+turnedFax), file[2:])
}

func blankJPEG(t testing.TB) []byte {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, image.NewGray(image.Rect(0, 0, 9, 5)), nil); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func open(t testing.TB, file []byte) *File { return formattest.Open(t, Open, file) }

func TestRampsArePicturesAsStored(t *testing.T) {
	ramp := testenv.Run(t, nil, "pgmramp", "-lr", "16", "16")
	plain := testenv.Run(t, ramp, "pnmtojpeg", "-quality=95")
	dense := testenv.Run(t, ramp, "pnmtojpeg", "-quality=95", "-progressive", "-density=150x75dpi")
	for name, c := range map[string]struct {
		file        []byte
		resolution  bitmap.Resolution
		orientation bitmap.Orientation
	}{
		"JPEG":          {plain, bitmap.Resolution{}, 0},
		"JFIF":          {dense, bitmap.DPI(150, 75), 0},
		"EXIF":          {withEXIF(plain), bitmap.DPI(204, 98), bitmap.RightTop},
		"JFIF and EXIF": {withEXIF(dense), bitmap.DPI(150, 75), bitmap.RightTop},
		"WebP":          {riff(lossyRamp), bitmap.Resolution{}, 0},
	} {
		f := open(t, c.file)
		_, err := f.Page(0)
		formattest.Fails(t, err, scan.ErrNotBilevel, "")
		p, err := f.Picture(0)
		if err != nil || p.Resolution != c.resolution || p.Orientation != c.orientation {
			t.Fatalf("%s: got %v and %v (%v)", name, p.Resolution, p.Orientation, err)
		}
		for x := range 16 {
			if got, _ := color.GrayModel.Convert(p.Image.At(x, 3)).(color.Gray); max(int(got.Y)-17*x, 17*x-int(got.Y)) > 3 {
				t.Errorf("%s: column %d is %d", name, x, got.Y)
			}
		}
	}
}

func TestTwoColoursAreAPage(t *testing.T) {
	black := bitmap.New(9, 5)
	black.Invert()
	for source, c := range map[scan.Format]struct {
		file []byte
		want *bitmap.Bitmap
	}{
		scan.JPEG: {withEXIF(blankJPEG(t)), black},
		scan.WebP: {
			riff(extended("08", "020000010000") + losslessPage + "4558494642000000" + turnedFax),
			&bitmap.Bitmap{Width: 3, Height: 2, Pix: []byte{0xa0, 0x60}},
		},
	} {
		page, err := open(t, c.file).Page(0)
		if want := (bitmap.Attributes{Resolution: bitmap.DPI(204, 98), Orientation: bitmap.RightTop}); err != nil || page.Attributes != want || page.Source != source {
			t.Fatalf("%v: got %+v (%v)", source, page, err)
		}
		formattest.SamePixels(t, page.Bitmap, c.want)
	}
}

func TestBadFilesNameTheirFault(t *testing.T) {
	good := blankJPEG(t)
	const frame = "\xff\xc0\x00\x0b\x08\x00\x05\x00\x09"
	changed := func(to string) []byte { return bytes.Replace(good, []byte(frame), []byte(to), 1) }
	for _, c := range []struct {
		file  []byte
		cause error
		text  string
	}{
		{[]byte("GIF89a and so on"), scan.ErrDamaged, "does not begin"},
		{good[:len(good)/2], scan.ErrDamaged, "cut short"},
		{changed(frame[:5] + "\x80\x00\x80\x00"), scan.ErrDamaged, "too few"},
		{changed(frame[:5] + "\xff\xff\xff\xff"), scan.ErrLimit, "limit"},
		{changed(frame[:4] + "\x0c" + frame[5:]), scan.ErrUnsupported, "precision"},
		{riff(extended("10", "ff1f00ff1f00") + losslessPage), scan.ErrDamaged, "too few"},
		{riff(extended("02", "020000010000") + "414e494d06000000000000000000"), scan.ErrNotBilevel, "animated"},
	} {
		formattest.Fails(t, formattest.Fault(Open, c.file), c.cause, c.text)
	}
}

func TestPaddingDoesNotProveAHugeClaim(t *testing.T) {
	huge := bytes.Replace(blankJPEG(t), []byte("\x08\x00\x05\x00\x09"), []byte("\x08\x40\x00\x40\x00"), 1)
	comments := bytes.Repeat(append([]byte("\xff\xfe\x80\x02"), make([]byte, 0x8000)...), 64)
	for _, file := range [][]byte{
		slices.Concat(huge, make([]byte, 2<<20)),
		slices.Concat(huge[:2], comments, huge[2:]),
		riff(losslessPage[:18] + "ffffff0f" + losslessPage[26:] + "4a554e4b00000100" + strings.Repeat("00", 1<<16)),
	} {
		formattest.RefusesClaim(t, Open, file, "too few")
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(withEXIF(blankJPEG(f)))
	f.Add(riff(lossyRamp))
	f.Add(riff(extended("08", "020000010000") + losslessPage + "4558494642000000" + turnedFax))
	f.Fuzz(func(t *testing.T, file []byte) {
		if d, err := Open(bytes.NewReader(file), int64(len(file)), formattest.FuzzLimits); err != nil {
			formattest.KnownCause(t, err)
		} else {
			formattest.Exercise(t, d)
		}
	})
}

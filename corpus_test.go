package bilevel_test

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/bilevel-codec/bilevel"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// netpbm returns a file's pixels as libpng or libtiff reads them.
func netpbm(t *testing.T, file []byte) []byte {
	if bytes.HasPrefix(file, []byte("\x89PNG")) {
		return testenv.Run(t, file, "pngtopam", "-alphapam")
	}
	return testenv.Run(t, nil, "tifftopnm", temporary(t, file))
}

func decodePNG(t *testing.T, file []byte) image.Image {
	m, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func temporary(t *testing.T, file []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// chunksBesidePixels returns a PNG without its IDAT chunks, and a nil for any
// other file.
func chunksBesidePixels(file []byte) (rest []byte) {
	file, ok := bytes.CutPrefix(file, []byte("\x89PNG\r\n\x1a\n"))
	for ok && len(file) >= 12 {
		n := 12 + int(binary.BigEndian.Uint32(file))
		if string(file[4:8]) != "IDAT" {
			rest = append(rest, file[:n]...)
		}
		file = file[n:]
	}
	return rest
}

func TestEveryCorpusFileComesBack(t *testing.T) {
	for _, pattern := range []string{"bench/*/*", "formats/*/*", "gray/*", "pdf/*", "train/*/*.png"} {
		for _, path := range testenv.Glob(t, pattern) {
			t.Run(filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				file := testenv.ReadFile(t, path)
				o := &bilevel.Options{Level: bilevel.Fastest, Threads: 1}
				packed, report := compress(t, file, o)
				got := decompress(t, packed, o)
				if len(packed) > len(file)+len(file)/1000+96 {
					t.Errorf("the file grows: %+v", report)
				}
				if bytes.Equal(got, file) {
					return
				}
				deflated := report.Format == "png" || report.Format == "tiff" && bytes.Contains(testenv.Run(t, nil, "tiffinfo", path), []byte("Deflate"))
				if report.Exact || !deflated {
					t.Fatalf("the bytes differ: %+v", report)
				}
				if !bytes.Equal(chunksBesidePixels(got), chunksBesidePixels(file)) {
					t.Error("the PNG's other chunks differ")
				}
				read := func(file []byte) any { return netpbm(t, file) }
				if report.Format == "png" && len(file) > 20_000 {
					read = func(file []byte) any { return decodePNG(t, file) } // which is much quicker
				}
				if !reflect.DeepEqual(read(got), read(file)) {
					t.Error("the pixels differ")
				}
			})
		}
	}
}

func TestATIFFCostsLittleMoreThanItsPixels(t *testing.T) {
	for _, path := range slices.Concat(testenv.Glob(t, "formats/derived/*"), testenv.Glob(t, "formats/libtiffnet/G*S.TIF"), testenv.Glob(t, "bench/scans/witten.tif")) {
		file := testenv.ReadFile(t, path)
		packed, report := compress(t, file, nil)
		pixels, _ := compress(t, netpbm(t, file), nil)
		if most := len(pixels) + len(pixels)/100 + 400; len(packed) > most || report.Method != "glyph" {
			t.Errorf("%s: %d bytes with %s, want at most %d", path, len(packed), report.Method, most)
		}
	}
}

func TestScannedPDFsShrinkByAThirdAndNoneGrows(t *testing.T) {
	var before, after int
	for _, path := range testenv.Glob(t, "pdf/*") {
		file := testenv.ReadFile(t, path)
		packed, report := compress(t, file, nil)
		if len(packed) > len(file) {
			t.Errorf("%s grows from %d to %d bytes", path, len(file), len(packed))
		}
		if report.Method == "glyph" {
			before, after = before+len(file), after+len(packed)
		}
	}
	if before < 1_750_000 || after*100 > before*66 {
		t.Errorf("the PDFs with CCITT images go from %d to %d bytes", before, after)
	}
}

package tiff

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

func mustOpen(t testing.TB, data []byte) *File {
	t.Helper()
	f, err := Open(bytes.NewReader(data), int64(len(data)), scan.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func mustPage(t testing.TB, data []byte, i int) scan.Page {
	t.Helper()
	page, err := mustOpen(t, data).Page(i)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestCorpusPagesReadAsLibtiffReadsThem(t *testing.T) {
	units := map[bitmap.Unit]string{bitmap.Unknown: "-", bitmap.Relative: "none", bitmap.Inch: "inch", bitmap.Centimetre: "cm"}
	for line := range strings.Lines(string(testenv.ReadFile(t, testenv.Corpus(t, "formats", "expected.tsv")))) {
		want := strings.Fields(line)
		if !strings.Contains(strings.ToLower(want[0]), ".tif") {
			continue
		}
		t.Run(want[0]+"/"+want[1], func(t *testing.T) {
			f := mustOpen(t, testenv.ReadFile(t, testenv.Corpus(t, "formats", want[0])))
			number, _ := strconv.Atoi(want[1])
			page, err := f.Page(number - 1)
			if want[8] == "not-bilevel" {
				if !errors.Is(err, scan.ErrNotBilevel) {
					t.Fatalf("got %v, want ErrNotBilevel", err)
				}
				if _, err := f.Picture(number - 1); err != nil {
					t.Fatal(err)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			r := page.Resolution
			resolution := fmt.Sprintf("%.4g %.4g", r.X.Float(), r.Y.Float())
			if r.Unit == bitmap.Unknown {
				resolution = "- -"
			}
			got := fmt.Sprintf("%d %d %s %s %d %x", page.Width, page.Height, resolution, units[r.Unit], max(page.Orientation, 1), sha256.Sum256(page.Pix))
			if got != strings.Join(want[2:], " ") {
				t.Errorf("got  %s\nwant %s", got, strings.Join(want[2:], " "))
			}
		})
	}
}

package archive

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// threeGroups returns an archive of six pages, two to a group, and where each
// page's chunk ends.
func threeGroups(t testing.TB) (packed []byte, pages []*bitmap.Bitmap, ends []int) {
	var file bytes.Buffer
	w := container.NewWriter(&file, container.Header{Kind: container.Pages, Format: scan.TIFF})
	methods, _ := (&Options{Level: Fastest}).methods()
	var group *groupEncoder
	for i := range 6 {
		if i%2 == 0 {
			group = &groupEncoder{choice: methods}
		}
		pages = append(pages, testenv.Text(50, 24, uint64(i)))
		c, err := group.encode(i, scan.Page{Bitmap: pages[i]}, nil)
		if err := errors.Join(err, w.Write(c)); err != nil {
			t.Fatal(err)
		}
		ends = append(ends, int(w.Size()))
	}
	if err := w.Close(container.End{Pages: 6}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), pages, ends
}

func salvage(t *testing.T, packed []byte) (*File, error) {
	return Salvage(t.Context(), io.NewSectionReader(bytes.NewReader(packed), 0, int64(len(packed))), &Options{Limits: scan.Limits{MaxPixels: 1 << 20}})
}

func TestSalvageLosesOnlyTheRestOfTheDamagedGroup(t *testing.T) {
	good, pages, ends := threeGroups(t)
	for at := range good {
		flipped := bytes.Clone(good)
		flipped[at] ^= 1 << (at % 8)
		for name, bad := range map[string][]byte{"flip": flipped, "gap": append(bytes.Clone(good[:at]), good[at+1:]...), "cut": good[:at]} {
			f, err := salvage(t, bad)
			for i, want := range pages {
				groupStart := container.HeaderSize
				if i >= 2 {
					groupStart = ends[i&^1-1]
				}
				intact := at >= ends[i] || name != "cut" && at < groupStart
				if name == "gap" && at > 0 && at+1 < len(good) && (good[at] == good[at+1] || good[at] == good[at-1]) {
					continue // the gap could as well be in the next chunk
				}
				var got scan.Page
				lost := err
				if err == nil {
					got, lost = f.Page(i)
				}
				if intact && (lost != nil || !bytes.Equal(got.Pix, want.Pix) || i >= f.Len()) || !intact && !errors.Is(lost, scan.ErrDamaged) {
					t.Fatalf("%s at byte %d: page %d should be intact: %v; %v", name, at, i+1, intact, lost)
				}
			}
		}
	}
}

func FuzzSalvageNeverGivesAWrongPage(f *testing.F) {
	good, pages, _ := threeGroups(f)
	f.Add(good)
	f.Fuzz(func(t *testing.T, packed []byte) {
		file, err := salvage(t, packed)
		for i := 0; err == nil && i < min(file.Len(), len(pages)); i++ {
			if got, err := file.Page(i); err == nil && !bytes.Equal(got.Pix, pages[i].Pix) {
				t.Fatalf("page %d is wrong", i+1)
			}
		}
	})
}

package ccitt

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	peer "golang.org/x/image/ccitt"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

func decode(f Format, data []byte, width, height int) (*bitmap.Bitmap, error) {
	b, d := bitmap.New(width, height), NewDecoder(f, width)
	d.Reset(data, 0)
	for y := range height {
		if err := d.Row(b.Row(y)); err != nil {
			return nil, err
		}
	}
	return b, nil
}

func checkDecodes(t *testing.T, f Format, data []byte, want *bitmap.Bitmap) {
	t.Helper()
	got, err := decode(f, data, want.Width, want.Height)
	if err != nil {
		t.Fatalf("%+v, %d x %d: %v", f, want.Width, want.Height, err)
	}
	formattest.SamePixels(t, got, want)
}

func pages() (all []*bitmap.Bitmap) {
	for _, width := range []int{1, 2, 7, 8, 63, 64, 65, 128, 1728, 2624, 6001} {
		black := bitmap.New(width, 3)
		black.Invert()
		all = append(all, bitmap.New(width, 3), black, formattest.Noise(width, 5), formattest.Blots(width, 30))
	}
	// Every length of run, in both colours.
	stairs := bitmap.New(2700, 2*2700)
	for y := 0; y < stairs.Height; y += 2 {
		for x := y / 2; x < stairs.Width; x++ {
			stairs.SetInk(x, y, true)
		}
	}
	return append(all, stairs)
}

// fromBits packs a string of 0 and 1, in which spaces are for the reader.
func fromBits(s string) []byte {
	var w bitWriter
	for _, c := range strings.ReplaceAll(s, " ", "") {
		w.put(uint64(c-'0'), 1)
	}
	w.put(0, w.gap())
	w.drain()
	return w.out
}

func TestGroup4IsReadByAnotherDecoder(t *testing.T) {
	for _, b := range pages() {
		data := AppendGroup4(nil, b.Pix, b.Width)
		checkDecodes(t, Format{Scheme: Group4}, data, b)
		pix, err := io.ReadAll(peer.NewReader(bytes.NewReader(data), peer.MSB, peer.Group4, b.Width, b.Height, &peer.Options{Invert: true}))
		got := &bitmap.Bitmap{Pix: pix, Width: b.Width, Height: b.Height}
		if got.ClearPadding(); err != nil {
			t.Fatal(err)
		}
		formattest.SamePixels(t, got, b)
	}
}

func TestGroup4IsLibtiffsToTheByte(t *testing.T) {
	for _, b := range pages()[32:] {
		file := testenv.Run(t, formattest.PBM(b), "pnmtotiff", "-g4", "-rowsperstrip", "9999")
		if !bytes.HasPrefix(file[8:], AppendGroup4(nil, b.Pix, b.Width)) {
			t.Errorf("%d x %d differs", b.Width, b.Height)
		}
	}
}

func TestNetpbmFaxesAreReadAndReproduced(t *testing.T) {
	b := formattest.Blots(1728, 200)
	for _, args := range [][]string{nil, {"-align8"}} {
		data := testenv.Run(t, formattest.PBM(b), "pbmtog3", args...)
		checkDecodes(t, Format{}, data, b)
		checkDecodes(t, Format{Aligned: true}, data, b)
		if size := checkReplica(t, Format{}, data, b); size > 16 {
			t.Errorf("%q: the record has %d bytes", args, size)
		}
	}
}

func TestPaddingIsNotTakenForAnEndOfLine(t *testing.T) {
	// Five bits of padding, and then a code that starts with seven zeros.
	data := fromBits("00000001000 00110101 00000  00000001000 00110101")
	checkDecodes(t, Format{Aligned: true}, data, bitmap.New(1792, 2))
}

func TestEmptyRunsCountOnlyIfKept(t *testing.T) {
	// The first row is white 0, black 0, white 4, black 4. The second starts with a pass.
	const first = "001 00110101 0000110111 001 1011 011"
	want := bitmap.New(8, 2)
	want.Pix[0] = 0x0f
	checkDecodes(t, Format{Scheme: Group4}, fromBits(first+" 0001"), want)
	want.Pix[1] = 0x0f
	checkDecodes(t, Format{Scheme: Group4, KeepEmptyRuns: true}, fromBits(first+" 0001 1 1"), want)
}

func TestDamageNamesTheRow(t *testing.T) {
	const eol, white8, more = " 000000000001 ", " 10011 ", " 1111111111111111"
	for _, c := range []struct {
		scheme     Scheme
		bits, want string
	}{
		{OneD, eol + white8 + eol + "10100" + more, "row 2 is longer than"},
		{OneD, eol + white8 + eol + "1111" + eol + more, "row 2 ends early"},
		{OneD, eol + white8 + eol + "000000001" + more, "row 2 has an invalid code"},
		{OneD, eol + white8 + eol + white8 + white8 + more, "row 3 does not start with an end-of-line"},
		{OneD, eol + white8, "row 2 is cut off"},
		{Group4, "1 011" + more, "row 2 is longer than"},
		{Group4, "1 1" + eol + eol, "row 3 ends early"},
		{Group4, "001 000111 010 1  0000010" + more, "row 2 has a run of negative length"},
		{Group4, "1 1 1", "row 4 is cut off"},
		{Group4, "", "row 1 is cut off"},
	} {
		_, err := decode(Format{Scheme: c.scheme}, fromBits(c.bits), 8, 4)
		formattest.Fails(t, err, scan.ErrDamaged, c.want)
	}
	_, err := decode(Format{Scheme: Group4}, fromBits("1 0000001111"+more), 8, 4)
	formattest.Fails(t, err, scan.ErrUnsupported, "row 2 uses the uncompressed mode")
}

func BenchmarkGroup4(b *testing.B) {
	var page bitmap.Bitmap
	pbm := testenv.Run(b, nil, "tifftopnm", testenv.Corpus(b, "bench", "scans", "feyn.tif"))
	if _, err := fmt.Sscanf(string(pbm[:20]), "P4\n%d %d", &page.Width, &page.Height); err != nil {
		b.Fatal(err)
	}
	page.Pix = pbm[len(pbm)-page.Stride()*page.Height:]
	data := AppendGroup4(nil, page.Pix, page.Width)
	b.Run("encode", func(b *testing.B) {
		b.SetBytes(int64(len(page.Pix)))
		for b.Loop() {
			data = AppendGroup4(data[:0], page.Pix, page.Width)
		}
	})
	b.Run("decode", func(b *testing.B) {
		b.SetBytes(int64(len(page.Pix)))
		for d := NewDecoder(Format{Scheme: Group4}, page.Width); b.Loop(); {
			d.Reset(data, 0)
			for y := range page.Height {
				if err := d.Row(page.Row(y)); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
}

package tiff

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

func open(data []byte) (*File, error) {
	return Open(bytes.NewReader(data), int64(len(data)), scan.Limits{})
}

func mustOpen(t testing.TB, data []byte) *File {
	t.Helper()
	f, err := open(data)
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

func saved(t testing.TB, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.tif")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// tiffcp returns a file as libtiff writes it with those options.
func tiffcp(t testing.TB, data []byte, options string) []byte {
	t.Helper()
	in := saved(t, data)
	testenv.Run(t, nil, "tiffcp", append(strings.Fields(options), in, in+".out")...)
	return testenv.ReadFile(t, in+".out")
}

// draft starts a page of one strip, for a test to add tags to or spoil.
func draft(width, height, compression int, data []byte) *encoded {
	e := &encoded{data: data, counts: []uint64{uint64(len(data))}}
	e.set(tagImageWidth, typeLong, uint64(width))
	e.set(tagImageLength, typeLong, uint64(height))
	e.set(tagCompression, typeShort, uint64(compression))
	e.set(tagPhotometric, typeShort, whiteIsZero)
	return e
}

func plain(b *bitmap.Bitmap) *encoded { return draft(b.Width, b.Height, uncompressed, b.Pix) }

// with returns the page with a tag added or replaced.
func (e *encoded) with(tag, kind uint16, numbers ...uint64) *encoded {
	return e.withField(e.field(tag, kind, numbers...))
}

func (e *encoded) withField(f field) *encoded {
	e.fields = append(slices.DeleteFunc(e.fields, func(old field) bool { return old.tag == f.tag }), f)
	return e
}

func text(tag uint16, s string) field {
	return field{tag: tag, kind: typeASCII, count: uint64(len(s) + 1), data: []byte(s + "\x00")}
}

func fileOf(t testing.TB, pages ...*encoded) []byte {
	t.Helper()
	next := func(scan.Page) (e *encoded, _ error) {
		e, pages = pages[0], pages[1:]
		return e, nil
	}
	blanks := slices.Repeat([]scan.Page{{Bitmap: bitmap.New(1, 1)}}, len(pages))
	return formattest.Write(t, func(w io.Writer) *Writer { return &Writer{w: w, encode: next} }, blanks...)
}

// patched returns a file with four bytes of a tag's entry changed: those at 0 are
// the tag and its type, at 4 the count, and at 8 the value.
func patched(t testing.TB, data []byte, tag uint16, at int, v uint64) []byte {
	t.Helper()
	f := mustOpen(t, data)
	d, err := f.directory(uint64(f.directories[0]))
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(d.fields, func(e field) bool { return e.tag == tag })
	data = bytes.Clone(data)
	f.put(data[int(f.directories[0])+2+12*i+at:][:4], v)
	return data
}

// twoColours returns a page as a PPM file in blue on cream.
func twoColours(b *bitmap.Bitmap) []byte {
	coloured := *b
	coloured.Colors = formattest.BlueOnCream()
	return formattest.PPM(&coloured)
}

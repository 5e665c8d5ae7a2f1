package pdf

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/ccitt"
	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// sample describes a PDF file of one page of 48 x 32 points, which by default
// shows one Group 4 image of as many pixels. Entries given here come after the
// usual ones, and so replace them.
type sample struct {
	catalog, root, page, resources, image, content string
	data                                           []byte
	more                                           []string // objects from number 6 on
}

func samplePage() *bitmap.Bitmap { return formattest.Blots(48, 32) }

const (
	drawImage = "q 48 0 0 32 0 0 cm /Im Do Q"
	grey1     = "/ColorSpace/DeviceGray/BitsPerComponent 1"
)

func streamOf(entries string, data []byte) string {
	return fmt.Sprintf("<<%s/Length %d>>\nstream\n%s\nendstream", entries, len(data), data)
}

func deflate(data []byte) []byte {
	var out bytes.Buffer
	z := zlib.NewWriter(&out)
	_, _ = z.Write(data) // a buffer takes anything
	_ = z.Close()
	return out.Bytes()
}

func (s sample) file() []byte {
	if s.data == nil {
		s.data = ccitt.AppendGroup4(nil, samplePage().Pix, 48)
		s.image = "/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns 48>>" + s.image
	}
	if !strings.Contains(s.image, "ImageMask") {
		s.image = grey1 + s.image
	}
	if s.content == "" {
		s.content = drawImage
	}
	objects := append([]string{
		"<</Type/Catalog/Pages 2 0 R" + s.catalog + ">>",
		"<</Type/Pages/Count 1/Kids[3 0 R]/MediaBox[0 0 48 32]/Resources<</XObject<</Im 5 0 R/Other 6 0 R>>" + s.resources + ">>" + s.root + ">>",
		"<</Type/Page/Parent 2 0 R/Contents 4 0 R" + s.page + ">>",
		streamOf("", []byte(s.content)),
		streamOf("/Subtype/Image/Width 48/Height 32"+s.image, s.data),
	}, s.more...)
	file, table := []byte("%PDF-1.4\n"), fmt.Sprintf("xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		table += fmt.Sprintf("%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	return fmt.Appendf(file, "%strailer<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n", table, len(objects)+1, len(file))
}

// updated returns a file with an object replaced by an incremental update.
func updated(file []byte, number int, object string) []byte {
	previous := bytes.LastIndex(file, []byte("\nxref")) + 1
	out := fmt.Appendf(bytes.Clone(file), "%d 0 obj\n%s\nendobj\n", number, object)
	return fmt.Appendf(out, "xref\n%d 1\n%010d 00000 n \ntrailer<</Size 9/Root 1 0 R/Prev %d>>\nstartxref\n%d\n%%%%EOF\n", number, len(file), previous, len(out))
}

func mustOpen(t testing.TB, file []byte) *File {
	t.Helper()
	f, err := Open(bytes.NewReader(file), int64(len(file)), scan.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func mustPage(t testing.TB, file []byte, i int) *bitmap.Bitmap {
	t.Helper()
	page, err := mustOpen(t, file).Page(i)
	if err != nil {
		t.Fatal(err)
	}
	return page.Bitmap
}

func saved(t testing.TB, file []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func qpdf(t testing.TB, file []byte, options string) []byte {
	t.Helper()
	return testenv.Run(t, nil, "qpdf", append(strings.Fields(options), "--warning-exit-0", saved(t, file), "-")...)
}

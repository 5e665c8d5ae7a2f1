package format

import (
	"bytes"
	"encoding/binary"
	"strings"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// HeadSize is how much of a file's start Detect looks at. PDF readers accept a
// header anywhere in the first kilobyte.
const HeadSize = 1024

// Detect tells a file's format from its first bytes. Names are never trusted.
func Detect(head []byte) scan.Format {
	head = head[:min(len(head), HeadSize)]
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	text := bytes.TrimPrefix(head, []byte("\ufeff")) // as an editor may save a plain PBM
	switch {
	case len(text) > 2 && text[0] == 'P' && '1' <= text[1] && text[1] <= '6' && strings.IndexByte(" \t\n\v\f\r#", text[2]) >= 0:
		return scan.PNM
	case starts("\x89PNG\r\n\x1a\n"):
		return scan.PNG
	case starts("II*\x00"), starts("MM\x00*"), starts("II+\x00"), starts("MM\x00+"):
		return scan.TIFF
	case starts("BM") && len(head) >= 18 && binary.LittleEndian.Uint32(head[14:]) <= 124: // the size of its header
		return scan.BMP
	case starts("\xff\xd8\xff"):
		return scan.JPEG
	case starts("RIFF") && len(head) >= 12 && string(head[8:12]) == "WEBP":
		return scan.WebP
	}
	// A tar or zip file with a PDF inside it has zero bytes before the header.
	if i := bytes.Index(head, []byte("%PDF-")); i >= 0 && bytes.IndexByte(head[:i], 0) < 0 {
		return scan.PDF
	}
	return scan.Other
}

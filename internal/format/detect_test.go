package format

import (
	"testing"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

func TestTheContentDecidesTheFormat(t *testing.T) {
	for head, want := range map[string]scan.Format{
		"P4\n1 1\n":                        scan.PNM,
		"\ufeffP1\r\n1 1\r\n":              scan.PNM,
		"P1#comment\n":                     scan.PNM,
		"P45 is a tax form":                scan.Other,
		"MM\x00+":                          scan.TIFF,
		"BMW sales rose in the last year":  scan.Other,
		"Content-Type: x\r\n\r\n%PDF-1.4":  scan.PDF,
		"scan.pdf\x00\x00\x00%PDF-1.4":     scan.Other,
		"RIFF\x00\x00\x00\x00WEBPVP8 ":     scan.WebP,
		"RIFF\x00\x00\x00\x00WAVEfmt \x00": scan.Other,
		"":                                 scan.Other,
	} {
		if got := Detect([]byte(head)); got != want {
			t.Errorf("%q is %v, want %v", head, got, want)
		}
	}
}

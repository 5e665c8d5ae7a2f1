package main

import (
	"path/filepath"
	"runtime"
	"testing"

	"github.com/bilevel-codec/bilevel/internal/format/formattest"
	"github.com/bilevel-codec/bilevel/internal/format/png"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

func TestSamplesAreWhatThisProgramDraws(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the samples are drawn with the floating-point arithmetic of amd64")
	}
	for _, s := range samples {
		file := testenv.ReadFile(t, filepath.Join(testenv.Root(), "samples", s.name))
		page := formattest.FirstPage(t, png.Open, file)
		formattest.SamePixels(t, page.Bitmap, s.draw())
	}
}

// Draw makes the sample pages. From the top of the repository:
//
//	go run ./samples/internal/draw samples
//
// Its randomness is seeded, so every run gives the same pages. Processors that fuse
// multiplication and addition may differ from amd64 in a few pixels.
package main

import (
	"bytes"
	"log"
	"os"
	"path/filepath"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/png"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

var samples = []struct {
	name string
	draw func() *bitmap.Bitmap
}{
	{"letter.png", letter},
	{"drawing.png", drawing},
	{"halftone.png", halftone},
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: draw FOLDER")
	}
	for _, s := range samples {
		var file bytes.Buffer
		err := png.NewWriter(&file).WritePage(scan.Page{Bitmap: s.draw()})
		if err == nil {
			err = os.WriteFile(filepath.Join(os.Args[1], s.name), file.Bytes(), 0o644)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

package bilevel_test

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"log"
	"strings"

	"github.com/bilevel-codec/bilevel"
	"github.com/bilevel-codec/bilevel/bitmap"
)

func ExampleCompress() {
	ctx, file := context.Background(), "P1\n3 2\n1 0 1\n0 1 0\n"

	var archive, restored bytes.Buffer
	report, err := bilevel.Compress(ctx, &archive, strings.NewReader(file), &bilevel.Options{Level: bilevel.Fast})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := bilevel.Decompress(ctx, &restored, &archive, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Format, report.Pages, restored.String() == file)
	// Output: pbm 1 true
}

func ExampleEncode() {
	page := bitmap.New(200, 100)
	page.SetInk(10, 20, true)

	var archive bytes.Buffer
	if err := bilevel.Encode(&archive, page, nil); err != nil {
		log.Fatal(err)
	}
	m, format, err := image.Decode(&archive)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(format, m.Bounds(), m.At(10, 20) == page.At(10, 20))
	// Output: blv (0,0)-(200,100) true
}

func ExampleWriter() {
	var file bytes.Buffer
	w, err := bilevel.NewWriter(&file, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, dpi := range []uint32{200, 300, 400} {
		page := bitmap.New(640, 480)
		page.Resolution = bitmap.DPI(dpi, dpi)
		if err := w.WritePage(page); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	archive, err := bilevel.Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	last, err := archive.Page(2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(archive.Len(), last.Resolution.X.Float(), archive.Close())
	// Output: 3 400 <nil>
}

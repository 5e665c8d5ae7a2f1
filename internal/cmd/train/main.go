//go:build train

// Command train remakes the tables that the page methods embed, from the pages
// under train/ in the corpus and nothing else. From the top of the repository:
//
//	BILEVEL_CORPUS=FOLDER go run -tags train ./internal/cmd/train [-check] [raster|grouped|glyph|neural]...
//
// The same pages give the same bytes. A released method's tables must never
// change, so -check compares and writes nothing.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("train: ")
	corpus := flag.String("corpus", os.Getenv("BILEVEL_CORPUS"), "the corpus `folder`")
	check := flag.Bool("check", false, "fail if a table would change, and write nothing")
	flag.Parse()
	names := flag.Args()
	if len(names) == 0 {
		names = slices.Sorted(maps.Keys(imagecodec.Trainers))
	}
	if err := train(*corpus, names, *check); err != nil {
		log.Fatal(err)
	}
}

func train(corpus string, names []string, check bool) error {
	pages, err := readPages(corpus)
	if err != nil {
		return err
	}
	for _, name := range names {
		trainer, ok := imagecodec.Trainers[name]
		if !ok {
			return fmt.Errorf("there is no trainer %q", name)
		}
		files, err := trainer(pages, os.Stderr)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for _, path := range slices.Sorted(maps.Keys(files)) {
			if err := keep(path, files[path], check); err != nil {
				return err
			}
		}
	}
	return nil
}

func keep(path string, table []byte, check bool) error {
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, table) {
		log.Printf("%s: %d bytes, unchanged", path, len(table))
		return nil
	}
	if check {
		return fmt.Errorf("%s is not what training makes", path)
	}
	log.Printf("%s: %d bytes, written", path, len(table))
	return os.WriteFile(path, table, 0o666)
}

// readPages reads the first page of each file, in the order of their paths.
func readPages(corpus string) ([]*bitmap.Bitmap, error) {
	paths, err := filepath.Glob(filepath.Join(corpus, "train", "*", "*"))
	if err != nil || len(paths) == 0 {
		return nil, errors.New("no pages under train/; set BILEVEL_CORPUS to the corpus")
	}
	var pages []*bitmap.Bitmap
	for _, path := range paths {
		page, err := readPage(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		pages = append(pages, page)
	}
	return pages, nil
}

func readPage(path string) (*bitmap.Bitmap, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	doc, err := format.Open(format.Detect(data), bytes.NewReader(data), int64(len(data)), scan.Limits{})
	if err != nil {
		return nil, err
	}
	page, err := doc.Page(0)
	return page.Bitmap, err
}

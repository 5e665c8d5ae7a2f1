package scan

import "github.com/bilevel-codec/bilevel/bitmap"

// Splitter is a Document that can be taken apart and rebuilt byte for byte.
//
// Each part is a bitmap and a recipe, from which the format's [RebuildFunc]
// makes some stretches of the file. The caller compares those with the file, and
// keeps every byte that no part makes.
type Splitter interface {
	Document
	// Parts lists the images worth trying, in page order, without decoding them.
	Parts() []Part
	// Split decodes the part at that position in Parts. A strip that cannot be
	// rebuilt is left out of the recipe; after an error the whole part stays as
	// bytes. It may be called from several goroutines.
	Split(i int) (b *bitmap.Bitmap, recipe []byte, err error)
}

// Part describes an image inside a file.
type Part struct {
	// Page is the number of the page for which Document.Page gives the same
	// bitmap and attributes as Split, or Fragment.
	Page          int
	Width, Height int
	// Start is the lowest offset in the file of anything that the part makes.
	Start int64
}

// Fragment is the Page of an image that is not by itself a page.
const Fragment = -1

// RebuildFunc makes a part's stretches of the original file, in any order though
// rising offsets are cheapest, and hands each to emit, which neither keeps nor
// changes data. Recipes are kept in archives, so their meaning is frozen and a
// bad one is an error, never a panic, a large allocation or a long wait.
type RebuildFunc func(b *bitmap.Bitmap, recipe []byte, emit func(offset int64, data []byte) error) error

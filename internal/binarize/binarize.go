// Package binarize makes a page of a grey or colour picture. It is the one step in
// the project that loses anything. docs/binarizing.md describes the methods.
package binarize

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Method is a way to tell ink from paper. The zero value is auto.
type Method struct {
	kind  kind
	level uint8 // of fixed
}

type kind uint8

const (
	auto kind = iota
	otsu
	sauvola
	dither
	fixed
)

var names = [...]string{auto: "auto", otsu: "otsu", sauvola: "sauvola", dither: "dither"}

// Parse reads auto, otsu, sauvola, dither, or a grey level from 1 to 255 below
// which a pixel is ink.
func Parse(s string) (Method, error) {
	if i := slices.Index(names[:], s); i >= 0 {
		return Method{kind: kind(i)}, nil
	}
	if level, err := strconv.ParseUint(s, 10, 8); err == nil && level > 0 {
		return Method{fixed, uint8(level)}, nil
	}
	return Method{}, fmt.Errorf("%q is no way to binarize; use auto, otsu, sauvola, dither or a grey level from 1 to 255", s)
}

// String returns the text that Parse reads as m.
func (m Method) String() string {
	if m.kind == fixed {
		return strconv.Itoa(int(m.level))
	}
	return names[m.kind]
}

// Page returns a black-on-white page with the picture's size, resolution and
// orientation. A picture with alpha is laid over white. The result is the same on
// every processor.
func Page(p scan.Picture, m Method) (*bitmap.Bitmap, error) {
	gray, err := grayOf(p.Image)
	if err != nil {
		return nil, err
	}
	var b *bitmap.Bitmap
	switch m.kind {
	case auto:
		b = autoPage(gray)
	case otsu:
		b = gray.below(gray.histogram().otsu())
	case sauvola:
		b = sauvolaPage(gray, p.Resolution)
	case dither:
		b = ditherPage(gray)
	case fixed:
		b = gray.below(int(m.level))
	}
	b.Resolution, b.Orientation = p.Resolution, p.Orientation
	return b, nil
}

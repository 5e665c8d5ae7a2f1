// Package grouped holds the page methods huffman, huffman-4, huffman-8 and
// huffman-prev. They code a group of pixels with one word of a Huffman code, and
// differ in the size of a group and in how its code is chosen.
package grouped

import (
	"errors"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/stripe"
)

// design is the shape of a method. Archives depend on all of it.
type design struct {
	trained      bool     // whether a stripe may use the trained codes
	own          ownCodes // the codes that it brings along otherwise
	stripePixels int64    // the least size of a stripe: threads against size
}

// Coder codes pages. It learns nothing from one page to the next.
type Coder struct {
	design
	threads int
}

// New returns a coder of the method huffman.
func New() *Coder { return &Coder{design: design{true, ownCodes{8, 8}, 3 << 19}} }

// New4 returns a coder of the method huffman-4.
func New4() *Coder { return &Coder{design: design{false, ownCodes{4, 0}, 1 << 25}} }

// New8 returns a coder of the method huffman-8.
func New8() *Coder { return &Coder{design: design{false, ownCodes{8, 0}, 1 << 25}} }

// NewPrev returns a coder of the method huffman-prev.
func NewPrev() *Coder { return &Coder{design: design{false, ownCodes{8, 8}, 1 << 25}} }

// SetThreads lets up to n goroutines work on a page.
func (c *Coder) SetThreads(n int) { c.threads = n }

func (c *Coder) plan() stripe.Plan { return stripe.Plan{Pixels: c.stripePixels, Threads: c.threads} }

// Encode appends the page's payload to dst.
func (c *Coder) Encode(dst []byte, page *bitmap.Bitmap) []byte {
	return c.plan().Encode(dst, page, c.encodeStripe)
}

// Decode fills a blank page from its payload.
func (c *Coder) Decode(page *bitmap.Bitmap, payload []byte) error {
	return c.plan().Decode(page, payload, c.decodeStripe)
}

// A stripe's first byte says which codes it uses.
const (
	usesOwn = iota
	usesTrained
)

// poorRatio is the compression below which the trained codes are taken to be
// unsuited, as they are to dither and noise: a second try's time against its gain.
const poorRatio = 2

func (d *design) encodeStripe(dst []byte, s stripe.Stripe) []byte {
	if !d.trained {
		return d.own.encode(append(dst, usesOwn), s)
	}
	start := len(dst)
	dst = encodeTrained(append(dst, usesTrained), s, trainedCodes())
	if size := len(dst) - start; size > s.Stride()*s.Height/poorRatio {
		if own := d.own.encode([]byte{usesOwn}, s); len(own) < size {
			return append(dst[:start], own...)
		}
	}
	return dst
}

func (d *design) decodeStripe(s stripe.Stripe, data []byte) error {
	switch {
	case len(data) > 0 && data[0] == usesOwn:
		return d.own.decode(s, data[1:])
	case len(data) > 0 && data[0] == usesTrained && d.trained:
		return decodeTrained(s, data[1:], trainedCodes())
	}
	return errors.New("a stripe names no codes that its method has")
}

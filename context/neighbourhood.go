package context

import (
	"errors"
	"fmt"
	"slices"
)

const (
	// laneBits is the room that each span has in a Patch.
	laneBits = 16
	// maxPixels leaves one bit of a lane free, to catch the carries of a product.
	maxPixels = laneBits - 1
)

// Span is a run of pixels in a row above the pixel being coded. It lies Up rows
// higher, and goes from From to To pixels further right, both included.
type Span struct{ Up, From, To int }

func (s Span) pixels() int { return s.To - s.From + 1 }

// Neighbourhood picks pixels above the one being coded, and makes a number of
// them with one multiplication. The pixels to the left are the caller's to add:
// they are the last bits that it coded.
type Neighbourhood struct {
	up, shift [4]uint8 // of each lane: its row, and what aligns its span
	mask      uint64   // the spans
	gather    uint64   // its product with them holds them side by side, at the top
	spare     uint8    // the bits of that product below them
}

// Patch holds the pixels that a neighbourhood needs for one group of eight.
// Shifting it left by n, up to 7, moves it n pixels along the group.
type Patch uint64

// NewNeighbourhood returns the neighbourhood of one to four spans, listed from
// the shortest to the longest. Each has 1 to 9 pixels, lies 1 to 255 rows up, and
// reaches at most 8 pixels to either side. Together they have at most 15 pixels.
func NewNeighbourhood(spans ...Span) (*Neighbourhood, error) {
	n, pixels := new(Neighbourhood), 0
	if len(spans) < 1 || len(spans) > len(n.up) {
		return nil, fmt.Errorf("context: a neighbourhood has 1 to 4 spans, not %d", len(spans))
	}
	// In this order, a span times another's part of the multiplier falls either
	// off the top of the product or below the result.
	if !slices.IsSortedFunc(spans, func(a, b Span) int { return a.pixels() - b.pixels() }) {
		return nil, errors.New("context: spans must be listed from the shortest to the longest")
	}
	for i, s := range spans {
		if s.Up < 1 || s.Up > 255 || s.From < -8 || s.To > 8 || s.To < s.From || s.pixels() > 9 {
			return nil, fmt.Errorf("context: the span %+v is empty, too long or out of reach", s)
		}
		if pixels+s.pixels() > maxPixels {
			return nil, fmt.Errorf("context: a neighbourhood has at most %d pixels", maxPixels)
		}
		n.up[i], n.shift[i] = uint8(s.Up), uint8(8-s.From)
		n.mask |= (1<<s.pixels() - 1) << (64 - i*laneBits - s.pixels())
		n.gather |= 1 << (i*laneBits - pixels)
		pixels += s.pixels()
	}
	n.spare = uint8(64 - pixels)
	return n, nil
}

// Patch returns the patch at the first pixel of group i of the window's current
// row. The window must be as deep as the highest span.
func (n *Neighbourhood) Patch(w *Window, i int) Patch {
	lane := func(k int) Patch { return Patch(uint16(w.rows[n.up[k]].Around(i) >> (n.shift[k] & 31))) }
	return lane(0)<<48 | lane(1)<<32 | lane(2)<<16 | lane(3)
}

// Context returns the neighbourhood's pixels as a number: span after span, each
// from left to right, with the first pixel highest.
func (n *Neighbourhood) Context(p Patch) int {
	return int(uint64(p) & n.mask * n.gather >> (n.spare & 63))
}

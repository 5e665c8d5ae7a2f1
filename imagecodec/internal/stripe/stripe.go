// Package stripe does what the row-by-row page methods have in common. It turns
// a negative into a positive, cuts a page into stripes that are coded apart, and
// spreads those over threads.
//
// A payload is a byte that is 1 for a negative and 0 otherwise, and then the
// stripes from the top. Each but the last follows its length, in four bytes with
// the lowest first.
package stripe

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// Stripe is some consecutive rows of a page.
type Stripe struct {
	Index         int // from 0 at the top of the page
	Width, Height int

	pix      []byte
	negative bool
}

// cut divides a page into stripes of equal height, each with at least that many
// pixels unless it is the only one. They are a power of two in number, to keep
// the usual numbers of threads equally busy.
func cut(page *bitmap.Bitmap, pixels int64, negative bool) []Stripe {
	n, stride, height := 1, page.Stride(), int64(page.Height)
	for 2*n <= page.Height && int64(page.Width)*height >= int64(2*n)*pixels {
		n *= 2
	}
	stripes := make([]Stripe, n)
	for i := range stripes {
		top, end := int(height*int64(i)/int64(n)), int(height*int64(i+1)/int64(n))
		stripes[i] = Stripe{i, page.Width, end - top, page.Pix[top*stride : end*stride], negative}
	}
	return stripes
}

// Stride is the number of bytes in a row.
func (s Stripe) Stride() int { return (s.Width + 7) >> 3 }

// Load copies row y of the positive to row.
func (s Stripe) Load(row []byte, y int) {
	copy(row, s.pix[y*len(row):])
	if s.negative {
		s.invert(row)
	}
}

var errPadding = errors.New("there are pixels beyond the page's edge")

// Store makes row row y of the positive.
func (s Stripe) Store(row []byte, y int) error {
	if row[len(row)-1]&(1<<(-s.Width&7)-1) != 0 {
		return errPadding
	}
	dst := s.pix[y*len(row):][:len(row)]
	copy(dst, row)
	if s.negative {
		s.invert(dst)
	}
	return nil
}

func (s Stripe) invert(row []byte) { (&bitmap.Bitmap{Pix: row, Width: s.Width, Height: 1}).Invert() }

// sampledRows is the distance between the rows that isNegative reads: its time
// against its chance of being misled. It is prime, so as not to beat with a screen.
const sampledRows = 13

// isNegative reports whether ink is the background of the page's detail. Only words
// that hold both colours are counted, so that a wide dark border does not decide it.
func isNegative(page *bitmap.Bitmap) bool {
	var detail, all int64 // ink less paper
	for y := 0; y < page.Height; y += sampledRows {
		row := page.Row(y)[:page.Width/8]
		for ; len(row) >= 8; row = row[8:] {
			ink := bits.OnesCount64(binary.LittleEndian.Uint64(row))
			if all += int64(ink - 32); ink%64 != 0 {
				detail += int64(ink - 32)
			}
		}
		for _, group := range row {
			all += int64(bits.OnesCount8(group) - 4)
		}
	}
	return detail > 0 || detail == 0 && all > 0
}

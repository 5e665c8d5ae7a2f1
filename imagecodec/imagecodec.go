// Package imagecodec codes the pixels of pages, with no container around them.
//
// An [Encoder] turns each page of a group into a payload, and may learn from one
// page to the next. A [Decoder] must be given the same payloads in the same
// order. A payload holds neither the page's size nor a checksum, so damage can go
// unnoticed here: package bilevel adds both.
package imagecodec

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// ErrDamaged means that no encoder can have written a payload.
var ErrDamaged = errors.New("damaged payload")

// maxSide is the longest side that the methods provide for.
const maxSide = 1 << 20

// Encoder codes a group of pages. It is not safe for concurrent use.
type Encoder struct {
	model model
}

// NewEncoder starts a group.
func NewEncoder(m Method) (*Encoder, error) {
	started, err := m.start()
	if err != nil {
		return nil, err
	}
	return &Encoder{started}, nil
}

// SetThreads lets the method use up to n goroutines on one page. The default is
// 1, and the payload never depends on it.
func (e *Encoder) SetThreads(n int) { setThreads(e.model, n) }

// Encode appends the page's payload to dst. It neither changes nor keeps the
// page. Each side must be from 1 to 2^20 pixels long.
func (e *Encoder) Encode(dst []byte, page *bitmap.Bitmap) ([]byte, error) {
	if err := checkSize(page.Width, page.Height); err != nil {
		return dst, err
	}
	if len(page.Pix) != page.Stride()*page.Height {
		return dst, fmt.Errorf("a page of %d x %d pixels cannot have %d bytes", page.Width, page.Height, len(page.Pix))
	}
	return e.model.Encode(dst, withClearPadding(page)), nil
}

// withClearPadding returns the page, or a copy if some of its padding bits are
// set. A decoder never sees those bits, so no model may.
func withClearPadding(page *bitmap.Bitmap) *bitmap.Bitmap {
	padding, stride := byte(1)<<(-page.Width&7)-1, page.Stride()
	for i := stride - 1; padding != 0 && i < len(page.Pix); i += stride {
		if page.Pix[i]&padding != 0 {
			clean := *page
			clean.Pix = slices.Clone(page.Pix)
			clean.ClearPadding()
			return &clean
		}
	}
	return page
}

// Decoder decodes a group of pages. It is not safe for concurrent use.
type Decoder struct {
	model model
	err   error
}

// NewDecoder starts a group.
func NewDecoder(m Method) (*Decoder, error) {
	started, err := m.start()
	if err != nil {
		return nil, err
	}
	return &Decoder{model: started}, nil
}

// SetThreads lets the method use up to n goroutines on one page. The default is 1.
func (d *Decoder) SetThreads(n int) { setThreads(d.model, n) }

// Decode returns the group's next page. It allocates a page of the given size,
// so limit a size that you do not trust. After [ErrDamaged] the rest of the
// group is lost too.
func (d *Decoder) Decode(payload []byte, width, height int) (*bitmap.Bitmap, error) {
	if d.err != nil {
		return nil, d.err
	}
	if err := checkSize(width, height); err != nil {
		return nil, err
	}
	page := bitmap.New(width, height)
	if err := d.model.Decode(page, payload); err != nil {
		d.err = fmt.Errorf("%w: %w", ErrDamaged, err)
		return nil, d.err
	}
	return page, nil
}

func checkSize(width, height int) error {
	if width < 1 || height < 1 || width > maxSide || height > maxSide || (width+7)/8 > math.MaxInt/height {
		return fmt.Errorf("a page of %d x %d pixels cannot be coded", width, height)
	}
	return nil
}

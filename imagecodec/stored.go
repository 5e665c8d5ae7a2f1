package imagecodec

import (
	"fmt"

	"github.com/bilevel-codec/bilevel/bitmap"
)

type stored struct{}

func (stored) Encode(dst []byte, page *bitmap.Bitmap) []byte { return append(dst, page.Pix...) }

func (stored) Decode(page *bitmap.Bitmap, payload []byte) error {
	if len(payload) != len(page.Pix) {
		return fmt.Errorf("%d bytes are stored for a page of %d", len(payload), len(page.Pix))
	}
	copy(page.Pix, payload)
	page.ClearPadding()
	return nil
}

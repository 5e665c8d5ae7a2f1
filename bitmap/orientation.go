package bitmap

import "math/bits"

// Orientation says how the stored pixels are turned for viewing. The values are
// those of the TIFF and EXIF tag; 0, like 1, means upright.
type Orientation uint8

// Each name gives the side of the viewed page on which the first stored row
// lies, and then the side of the first stored column.
const (
	TopLeft Orientation = iota + 1
	TopRight
	BottomRight
	BottomLeft
	LeftTop
	RightTop
	RightBottom
	LeftBottom
)

// Upright returns the page as it is viewed: b itself if it is stored that way,
// and otherwise a turned copy, with the resolution turned to match.
func (b *Bitmap) Upright() *Bitmap {
	o := b.Orientation
	if o <= TopLeft || o > LeftBottom {
		return b
	}
	transpose := o >= LeftTop
	mirrorX := o == TopRight || o == BottomRight || o == RightTop || o == RightBottom
	mirrorY := o == BottomRight || o == BottomLeft || o == RightBottom || o == LeftBottom

	width, height, attributes := b.Width, b.Height, b.Attributes
	attributes.Orientation = 0
	if transpose {
		width, height = height, width
		attributes.Resolution.X, attributes.Resolution.Y = b.Resolution.Y, b.Resolution.X
	}
	up := New(width, height)
	up.Attributes = attributes
	for row := range b.Height {
		for i, group := range b.Row(row) {
			for ; group != 0; group &= group - 1 {
				x, y := i*8+7-bits.TrailingZeros8(group), row
				if transpose {
					x, y = y, x
				}
				if mirrorX {
					x = width - 1 - x
				}
				if mirrorY {
					y = height - 1 - y
				}
				up.SetInk(x, y, true)
			}
		}
	}
	return up
}

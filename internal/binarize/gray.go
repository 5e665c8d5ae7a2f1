package binarize

import (
	"image"
	"slices"

	"github.com/disintegration/imaging"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// bandPixels is how much of a picture is held at four bytes a pixel at a time.
const bandPixels = 1 << 18

// grayOf returns a picture's brightness (ITU-R BT.601) over white.
func grayOf(m image.Image) (plane, error) {
	if m == nil || m.Bounds().Empty() {
		return plane{}, scan.Damagedf("the picture is empty")
	}
	r := m.Bounds()
	gray := newPlane(r.Dx(), r.Dy())
	switch m := m.(type) {
	case *image.Gray:
		gray.fill(m.Pix, m.Stride)
		return gray, nil
	case *image.YCbCr:
		gray.fill(m.Y, m.YStride)
		return gray, nil
	case *image.Paletted:
		// imaging would panic, and on a goroutine of its own.
		gray.fill(m.Pix, m.Stride)
		if index := slices.Max(gray.pix); int(index) >= len(m.Palette) {
			return plane{}, scan.Damagedf("a pixel names colour %d in a palette of %d", index, len(m.Palette))
		}
	}
	rows := max(1, bandPixels/gray.width)
	for y := 0; y < gray.height; y += rows {
		band := imaging.Crop(m, image.Rect(r.Min.X, r.Min.Y+y, r.Max.X, r.Min.Y+y+rows)).Pix
		out := gray.pix[y*gray.width:][:len(band)/4]
		for i := range out {
			c := band[4*i:][:4]
			luma := (299*uint32(c[0]) + 587*uint32(c[1]) + 114*uint32(c[2]) + 500) / 1000
			out[i] = byte(255 - ((255-luma)*uint32(c[3])+127)/255)
		}
	}
	return gray, nil
}

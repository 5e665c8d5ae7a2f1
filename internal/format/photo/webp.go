package photo

import (
	"encoding/binary"
	"image"
	"io"

	"golang.org/x/image/webp"

	"github.com/bilevel-codec/bilevel/internal/format/exif"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// mostEXIF is how much of an EXIF chunk is read. The first directory comes early.
const mostEXIF = 1 << 20

func (f *File) openWebP() error {
	f.format, f.decoder = scan.WebP, decodeWebP
	var coded int64 // bytes in the chunks of pixels
	cutShort, pixelBytes := false, 2
	f.check = func() error {
		// WebP codes a blank image of any size in a few bytes, so this trades the
		// largest blank pages for safety: A4 at 600 dpi is always read.
		if int64(f.width)*int64(f.height) > 36<<20+coded<<13 {
			return scan.Damagedf("%d bytes are too few for %d x %d pixels", coded, f.width, f.height)
		}
		if cutShort {
			return scan.Damagedf("the image is cut short")
		}
		return scan.CheckPicture(f.width, f.height, pixelBytes, nil)
	}
	err := f.read(func(r io.Reader) error {
		config, err := webp.DecodeConfig(r)
		f.width, f.height = config.Width, config.Height
		return err
	})
	var head [8]byte
	for offset := int64(12); err == nil && offset+8 <= f.size; {
		if err = twotone.ReadAt(f.r, head[:], offset); err != nil {
			break
		}
		offset += 8
		length := int64(binary.LittleEndian.Uint32(head[4:]))
		switch string(head[:4]) {
		case "VP8L", "ALPH":
			pixelBytes = 8 // indices into a palette, and then their colours
			fallthrough
		case "VP8 ":
			coded, cutShort = coded+min(length, f.size-offset), length > f.size-offset
		case "ANIM":
			f.animated = true
		case "EXIF":
			data := make([]byte, min(length, f.size-offset, mostEXIF))
			err = twotone.ReadAt(f.r, data, offset)
			f.orientation, f.resolution = exif.Parse(data)
		}
		offset += length + length&1
	}
	return err
}

// decodeWebP also stretches a lossy image from the range of video, in which WebP
// stores it and the library returns it, to the full range that image.YCbCr means.
func decodeWebP(r io.Reader) (image.Image, error) {
	m, err := webp.Decode(r)
	var planes *image.YCbCr
	switch m := m.(type) {
	case *image.YCbCr:
		planes = m
	case *image.NYCbCrA:
		planes = &m.YCbCr
	default:
		return m, err
	}
	stretch(planes.Y, 16, 219)
	stretch(planes.Cb, 16, 224)
	stretch(planes.Cr, 16, 224)
	return m, err
}

// stretch maps the levels from low to low+span onto 0 to 255.
func stretch(plane []byte, low, span int) {
	var levels [256]byte
	for v := range levels {
		levels[v] = byte(min(max((v-low)*255+span/2, 0)/span, 255))
	}
	for i, v := range plane {
		plane[i] = levels[v]
	}
}

package photo

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"io"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/exif"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

const (
	markerBaseline    = 0xc0
	markerProgressive = 0xc2
	markerRestart     = 0xd0 // the first of eight
	markerEnd         = 0xd9
	markerScan        = 0xda
	markerJFIF        = 0xe0
	markerEXIF        = 0xe1
)

func (f *File) openJPEG() error {
	f.format = scan.JPEG
	f.decoder = func(r io.Reader) (image.Image, error) {
		m, err := jpeg.Decode(r)
		return m, jpegError(err)
	}
	f.check = func() error { return CheckJPEG(io.NewSectionReader(f.r, 0, f.size)) }
	err := f.read(func(r io.Reader) error {
		config, err := jpeg.DecodeConfig(r)
		f.width, f.height = config.Width, config.Height
		return jpegError(err)
	})
	if err != nil {
		return err
	}
	return f.read(f.readSegments)
}

func jpegError(err error) error {
	if feature, ok := errors.AsType[jpeg.UnsupportedError](err); ok {
		return scan.Errorf(scan.ErrUnsupported, "this kind of JPEG is not supported (%s)", string(feature))
	}
	return err
}

// readSegments finds the resolution and orientation before the first scan. JFIF's
// resolution counts if it has a unit, then that of EXIF, then JFIF's pixel shape.
func (f *File) readSegments(r io.Reader) error {
	var jfif bitmap.Resolution
	_, err := walkJPEG(bufio.NewReader(r), func(marker byte, data []byte) bool {
		switch {
		case marker == markerJFIF && bytes.HasPrefix(data, []byte("JFIF\x00")):
			jfif = parseJFIF(data)
		case marker == markerEXIF && bytes.HasPrefix(data, []byte(exif.Prefix)) && f.orientation == 0:
			f.orientation, f.resolution = exif.Parse(data)
		}
		return marker != markerScan
	})
	if jfif.Unit > bitmap.Relative || f.resolution.Unit == bitmap.Unknown {
		f.resolution = jfif
	}
	return err
}

func parseJFIF(data []byte) bitmap.Resolution {
	if len(data) < 12 || data[7] > 2 {
		return bitmap.Resolution{}
	}
	unit := [...]bitmap.Unit{bitmap.Relative, bitmap.Inch, bitmap.Centimetre}[data[7]]
	x, y := uint32(binary.BigEndian.Uint16(data[8:])), uint32(binary.BigEndian.Uint16(data[10:]))
	if x == 0 || y == 0 || unit == bitmap.Relative && x == y { // how a file says that it has none
		return bitmap.Resolution{}
	}
	return twotone.Resolution(x, y, unit)
}

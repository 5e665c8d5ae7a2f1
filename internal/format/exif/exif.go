// Package exif reads the orientation and resolution from the EXIF data that PNG,
// JPEG and WebP files carry.
package exif

import (
	"bytes"
	"encoding/binary"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// Prefix comes before EXIF data in a JPEG file, and in some other files by mistake.
const Prefix = "Exif\x00\x00"

const (
	tagOrientation    = 274
	tagXResolution    = 282
	tagYResolution    = 283
	tagResolutionUnit = 296

	typeShort    = 3
	typeLong     = 4
	typeRational = 5

	entrySize = 12
)

// Parse reads the first directory of data, which is laid out as a TIFF file is.
// Whatever is missing or makes no sense is left zero, as viewers leave it.
func Parse(data []byte) (bitmap.Orientation, bitmap.Resolution) {
	data = bytes.TrimPrefix(data, []byte(Prefix))
	var order binary.ByteOrder = binary.BigEndian
	if bytes.HasPrefix(data, []byte("II")) {
		order = binary.LittleEndian
	}
	// pointee returns the data from the offset in field on, if it has n bytes.
	pointee := func(field []byte, n int) []byte {
		if offset := int64(order.Uint32(field)); offset <= int64(len(data)-n) {
			return data[offset:]
		}
		return nil
	}
	if len(data) < 8 || order.Uint16(data[2:]) != 42 || pointee(data[4:], 2) == nil {
		return 0, bitmap.Resolution{}
	}
	directory := pointee(data[4:], 2)

	var orientation bitmap.Orientation
	resolution := bitmap.Resolution{Unit: bitmap.Inch}
	for i := range min(int(order.Uint16(directory)), (len(directory)-2)/entrySize) {
		entry := directory[2+i*entrySize:]
		var number uint32
		var ratio bitmap.Ratio
		switch value := entry[8:]; order.Uint16(entry[2:]) {
		case typeShort:
			number = uint32(order.Uint16(value))
		case typeLong:
			number = order.Uint32(value)
		case typeRational:
			if p := pointee(value, 8); p != nil {
				ratio = bitmap.Ratio{Num: order.Uint32(p), Den: order.Uint32(p[4:])}
			}
		}
		switch tag := order.Uint16(entry); {
		case tag == tagOrientation && number <= uint32(bitmap.LeftBottom):
			orientation = bitmap.Orientation(number)
		case tag == tagXResolution:
			resolution.X = ratio
		case tag == tagYResolution:
			resolution.Y = ratio
		case tag == tagResolutionUnit && 1 <= number && number <= 3:
			resolution.Unit = [...]bitmap.Unit{bitmap.Relative, bitmap.Inch, bitmap.Centimetre}[number-1]
		}
	}
	if resolution.X.Float() == 0 || resolution.Y.Float() == 0 {
		resolution = bitmap.Resolution{}
	}
	return orientation, resolution
}

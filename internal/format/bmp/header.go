package bmp

import (
	"encoding/binary"
	"image/color"
	"io"
	"math"
	"math/bits"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// The lengths of the file header, and of the kinds of header that follow it.
const (
	fileHeader  = 14
	coreHeader  = 12 // OS/2 1.x
	infoHeader  = 40
	alphaHeader = 56 // the first that has an alpha mask
	v5Header    = 124
)

// The kinds of compression.
const (
	uncompressed = 0
	rle8         = 1
	rle4         = 2
	bitFields    = 3
	alphaFields  = 6
)

var le = binary.LittleEndian

type header struct {
	width, height, depth int
	topDown              bool
	compression          uint32
	pixels               int64 // their offset
	resolution           bitmap.Resolution
	palette              twotone.Palette // up to 8 bits
	masks                [4]uint32       // above: red, green, blue, alpha
}

func readHeader(r io.ReaderAt, size int64) (h header, err error) {
	const longest = fileHeader + v5Header + 256*4
	start := make([]byte, max(fileHeader+4, min(size, longest)))
	if err := twotone.ReadAt(r, start, 0); err != nil {
		return h, err
	}
	if string(start[:2]) != "BM" {
		return h, scan.Damagedf("the file does not begin as a BMP file does")
	}
	h.pixels = int64(le.Uint32(start[10:]))
	length := int64(le.Uint32(start[fileHeader:]))
	switch {
	case length < coreHeader || length > v5Header || length%4 != 0:
		return h, scan.Errorf(scan.ErrUnsupported, "a BMP header of %d bytes is not supported", length)
	case h.pixels < fileHeader+length || h.pixels > size:
		return h, scan.Damagedf("the pixels cannot begin at byte %d of %d", h.pixels, size)
	}
	start = start[fileHeader:min(int64(len(start)), h.pixels)]

	// An OS/2 2.x header may stop after any field, leaving the rest 0.
	var info [infoHeader]byte
	copy(info[:], start[:length])
	entry := 4
	if length == coreHeader {
		h.width, h.height, h.depth, entry = int(le.Uint16(info[4:])), int(le.Uint16(info[6:])), int(le.Uint16(info[10:])), 3
	} else {
		height := int64(int32(le.Uint32(info[8:])))
		h.width, h.height = int(int32(le.Uint32(info[4:]))), int(min(max(height, -height), math.MaxInt32))
		h.topDown, h.depth, h.compression = height < 0, int(le.Uint16(info[14:])), le.Uint32(info[16:])
	}
	if x, y := le.Uint32(info[24:]), le.Uint32(info[28:]); int32(x) > 0 && int32(y) > 0 {
		h.resolution = twotone.Resolution(x, y, bitmap.Metre)
	}

	switch c := h.compression; {
	case c == uncompressed && (h.depth == 1 || h.depth == 2), (c == uncompressed || c == rle4) && h.depth == 4,
		(c == uncompressed || c == rle8) && h.depth == 8:
		h.readPalette(start[length:], entry, le.Uint32(info[32:]))
	case c == uncompressed && h.depth == 16:
		h.masks = [4]uint32{0x7c00, 0x3e0, 0x1f}
	case c == uncompressed && (h.depth == 24 || h.depth == 32):
		h.masks = [4]uint32{0xff0000, 0xff00, 0xff}
	case (c == bitFields || c == alphaFields) && (h.depth == 16 || h.depth == 32):
		n := 3
		if length >= alphaHeader || c == alphaFields {
			n = 4
		}
		if len(start) < infoHeader+4*n {
			return h, scan.Damagedf("the header has no colour masks")
		}
		for i := range n {
			h.masks[i] = le.Uint32(start[infoHeader+4*i:])
		}
	default:
		return h, scan.Errorf(scan.ErrUnsupported, "BMP compression %d at %d bits a pixel is not supported", c, h.depth)
	}
	return h, nil
}

// readPalette reads as many of the stated entries as lie before the pixels.
func (h *header) readPalette(data []byte, entry int, stated uint32) {
	n := 1 << h.depth
	if stated > 0 && stated < uint32(n) {
		n = int(stated)
	}
	h.palette = make(twotone.Palette, min(n, len(data)/entry))
	for i := range h.palette {
		wide := func(c int) uint16 { return uint16(data[i*entry+c]) * 0x101 }
		h.palette[i] = color.NRGBA64{R: wide(2), G: wide(1), B: wide(0), A: 0xffff}
	}
}

func (h *header) indexed() bool   { return h.depth <= 8 }
func (h *header) runLength() bool { return h.compression == rle4 || h.compression == rle8 }

// rowLength is the bytes of a stored row, which is padded to a multiple of 4.
func rowLength(width, depth int) int { return (width*depth + 31) >> 5 << 2 }

// place returns where on the page the stored row i lies.
func place(i, height int, topDown bool) int {
	if topDown {
		return i
	}
	return height - 1 - i
}

// number turns a pixel's value into the little-endian number that masks apply to.
func (h *header) number(value uint64) uint32 {
	return bits.ReverseBytes32(uint32(value)) >> (32 - h.depth)
}

// maskedColor returns the colour of a number, opaque if there is no alpha mask.
func maskedColor(number uint32, masks [4]uint32) color.NRGBA64 {
	channels := [4]uint16{3: 0xffff}
	for i, mask := range masks {
		if mask != 0 {
			channels[i] = twotone.Scale(uint64(number&mask), uint64(mask))
		}
	}
	return color.NRGBA64{R: channels[0], G: channels[1], B: channels[2], A: channels[3]}
}

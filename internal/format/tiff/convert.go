package tiff

import (
	"image/color"
	"io"
	"math"
	"slices"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/ccitt"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// NewWriter returns a writer of Group 4 pages, each in one strip. A page that is
// not black on white gets a palette. TIFF palettes have no alpha, so a page whose
// colours are not opaque is written as deflated RGBA instead.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w, encode: convert} }

func convert(page scan.Page) (*encoded, error) {
	m, err := metadataOf(page)
	if err != nil {
		return nil, err
	}
	var e *encoded
	if c := page.Colors.OrDefault(); c.Paper.A == 0xffff && c.Ink.A == 0xffff {
		e = encodeGroup4(page.Bitmap)
	} else if e, err = encodeRGBA(page.Bitmap); err != nil {
		return nil, err
	}
	e.set(tagImageWidth, typeLong, uint64(page.Width))
	e.set(tagImageLength, typeLong, uint64(page.Height))
	e.set(tagPlanarConfiguration, typeShort, 1)
	e.setResolution(page.Resolution)
	if page.Orientation >= bitmap.TopLeft && page.Orientation <= bitmap.LeftBottom {
		e.set(tagOrientation, typeShort, uint64(page.Orientation))
	}
	carried := slices.DeleteFunc(m.fields, func(f field) bool { return !descriptive(f.tag) })
	e.fields = append(e.fields, m.toClassic(carried)...)
	return e, nil
}

func (e *encoded) set(tag, kind uint16, numbers ...uint64) {
	e.fields = append(e.fields, e.field(tag, kind, numbers...))
}

func encodeGroup4(b *bitmap.Bitmap) *encoded {
	const usualRatio = 8 // spares most pages the growing of the slice
	e := &encoded{data: ccitt.AppendGroup4(make([]byte, 0, len(b.Pix)/usualRatio), b.Pix, b.Width)}
	e.counts = []uint64{uint64(len(e.data))}
	e.set(tagBitsPerSample, typeShort, 1)
	e.set(tagSamplesPerPixel, typeShort, 1)
	e.set(tagCompression, typeShort, group4)
	e.set(tagRowsPerStrip, typeLong, uint64(b.Height))
	c := b.Colors.OrDefault()
	if c == (bitmap.Colors{}).OrDefault() {
		e.set(tagPhotometric, typeShort, whiteIsZero)
		return e
	}
	e.set(tagPhotometric, typeShort, paletted)
	e.set(tagColorMap, typeShort, uint64(c.Paper.R), uint64(c.Ink.R), uint64(c.Paper.G), uint64(c.Ink.G), uint64(c.Paper.B), uint64(c.Ink.B))
	return e
}

func encodeRGBA(b *bitmap.Bitmap) (*encoded, error) {
	const stripRows = 64 // readers hold a strip at a time; shorter ones deflate worse
	l := &layout{width: b.Width, height: b.Height, blockWidth: b.Width, blockHeight: min(stripRows, b.Height), depth: 8, samples: 4}
	var values [2]pixel
	for i, c := range [...]color.NRGBA64{b.Colors.Paper, b.Colors.Ink} {
		values[i] = pixel{c.R, c.G, c.B, c.A}
		if slices.ContainsFunc(values[i][:], func(v uint16) bool { return v%0x101 != 0 }) {
			l.depth = 16
		}
	}
	e, err := l.deflate(b, values) // at 8 bits, each sample's low byte is right
	if err != nil {
		return nil, err
	}
	depth := uint64(l.depth)
	e.set(tagBitsPerSample, typeShort, depth, depth, depth, depth)
	e.set(tagSamplesPerPixel, typeShort, 4)
	e.set(tagCompression, typeShort, deflated)
	e.set(tagRowsPerStrip, typeLong, uint64(l.blockHeight))
	e.set(tagPhotometric, typeShort, rgb)
	e.set(tagExtraSamples, typeShort, unassociatedAlpha)
	return e, nil
}

func (e *encoded) setResolution(r bitmap.Resolution) {
	var unit uint64
	switch r.Unit {
	case bitmap.Relative:
		unit = unitNone
	case bitmap.Inch:
		unit = unitInch
	case bitmap.Centimetre:
		unit = unitCentimetre
	case bitmap.Metre:
		unit, r.X, r.Y = unitCentimetre, hundredth(r.X), hundredth(r.Y)
	default:
		return
	}
	e.set(tagXResolution, typeRational, uint64(r.X.Num), uint64(r.X.Den))
	e.set(tagYResolution, typeRational, uint64(r.Y.Num), uint64(r.Y.Den))
	e.set(tagResolutionUnit, typeShort, unit)
}

func hundredth(r bitmap.Ratio) bitmap.Ratio {
	if r.Den > math.MaxUint32/100 {
		return bitmap.Ratio{Num: r.Num / 100, Den: r.Den}
	}
	return bitmap.Ratio{Num: r.Num, Den: r.Den * 100}
}

// toClassic translates fields for a little-endian file that is not BigTIFF,
// which has no room for 64-bit integers that 32 bits cannot hold.
func (d dialect) toClassic(fields []field) (out []field) {
	for _, e := range fields {
		switch {
		case leadsToTags(e.tag):
			e.children = d.toClassic(e.children)
		case e.tag != tagIPTC: // which holds bytes, even where it claims longs
			var numbers []uint64
			if numberSize(e.kind) == 1 {
				break
			}
			for p := range slices.Chunk(e.data, numberSize(e.kind)) {
				numbers = append(numbers, d.number(p))
			}
			if e.kind >= typeLong8 {
				if slices.ContainsFunc(numbers, func(v uint64) bool { return v > math.MaxUint32 }) {
					continue
				}
				e.kind = typeLong
			}
			e = dialect{}.field(e.tag, e.kind, numbers...)
		}
		out = append(out, e)
	}
	return out
}

package pdf

import (
	"fmt"
	"image"
	"math"
	"strconv"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/jbig2"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// AssumedDPI is the resolution that a Writer gives a page for which
// Resolution.PerInch fails. Where the shape of its pixels is known, that is kept,
// and the finer direction gets this resolution.
const AssumedDPI = 300

const (
	outPointsAnInch = 72
	// outMaxSide is the longest side of a page, in units, that viewers must accept.
	// A longer page gets larger units.
	outMaxSide = 14400
	// outTile is the longest side of an image, in pixels. MuPDF refuses one of more
	// than twice that, and Poppler counts an image's pixels in 31 bits.
	outTile = 1 << 15
)

// page writes a page's images, content and dictionary, and returns the number of
// the last.
func (w *Writer) page(b *bitmap.Bitmap, parent int) int {
	dpiX, dpiY := outDPI(b.Resolution)
	width, height := float64(b.Width)*outPointsAnInch/dpiX, float64(b.Height)*outPointsAnInch/dpiY
	unit, userUnit := math.Ceil(max(width, height)/outMaxSide), ""
	if unit > 1 {
		width, height = width/unit, height/unit
		w.scaled, userUnit = true, fmt.Sprintf("/UserUnit %.0f", unit)
	}
	pixelWidth, pixelHeight := width/float64(b.Width), height/float64(b.Height)

	var names, content []byte
	for y := 0; y < b.Height; y += outTile {
		for x := 0; x < b.Width; x += outTile {
			r := image.Rect(x, y, x+outTile, y+outTile).Intersect(b.Bounds())
			number := w.image(outCrop(b, r))
			names = fmt.Appendf(names, "/I%d %[1]d 0 R", number)
			content = fmt.Appendf(content, "q %s 0 0 %s %s %s cm/I%d Do Q\n",
				outNumber((float64(r.Dx())-2*outInset)*pixelWidth), outNumber((float64(r.Dy())-2*outInset)*pixelHeight),
				outNumber((float64(r.Min.X)+outInset)*pixelWidth), outNumber((float64(b.Height-r.Max.Y)+outInset)*pixelHeight), number)
		}
	}
	contents, number := w.stream("", content), w.reserve()
	w.object(number, "/Type/Page/Parent %d 0 R/MediaBox[0 0 %s %s]%s/Resources<</XObject<<%s>>>>/Contents %d 0 R",
		parent, outNumber(width), outNumber(height), userUnit, names, contents)
	return number
}

// outInset is how far, in pixels, an image's edges are drawn inside their true
// place. Poppler takes an edge on the line between two pixels to touch both, and
// would stretch and blur a page rendered at its own resolution.
const outInset = 1.0 / 256

func (w *Writer) image(b *bitmap.Bitmap) int {
	// The filter gives ink as 0.
	space := "/DeviceGray"
	if b.Colors != (bitmap.Colors{}) {
		paper, ink := twotone.Opaque(b.Colors)
		space = fmt.Sprintf("[/Indexed/DeviceRGB 1<%x>]", []byte{ink.R, ink.G, ink.B, paper.R, paper.G, paper.B})
	}
	w.coded = jbig2.AppendPage(w.coded[:0], b)
	const entries = "/Type/XObject/Subtype/Image/Width %d/Height %d/BitsPerComponent 1/ColorSpace%s/Filter/JBIG2Decode"
	return w.stream(fmt.Sprintf(entries, b.Width, b.Height, space), w.coded)
}

// outCrop returns a tile, which begins on a byte and ends on one or at the edge.
func outCrop(b *bitmap.Bitmap, r image.Rectangle) *bitmap.Bitmap {
	tile := &bitmap.Bitmap{Width: r.Dx(), Height: r.Dy(), Attributes: b.Attributes}
	if tile.Width == b.Width {
		tile.Pix = b.Pix[r.Min.Y*b.Stride() : r.Max.Y*b.Stride()]
		return tile
	}
	tile.Pix = make([]byte, tile.Stride()*tile.Height)
	for y := range tile.Height {
		copy(tile.Row(y), b.Row(r.Min.Y + y)[r.Min.X/8:])
	}
	return tile
}

func outDPI(r bitmap.Resolution) (x, y float64) {
	if x, y, ok := r.PerInch(); ok {
		return x, y
	}
	if x, y = r.X.Float(), r.Y.Float(); r.Unit != bitmap.Relative || x == 0 || y == 0 {
		return AssumedDPI, AssumedDPI
	}
	return AssumedDPI * (x / max(x, y)), AssumedDPI * (y / max(x, y))
}

// outNumber spells a positive number to nine digits. It rounds down, so that a
// renderer that rounds a page's size up to whole pixels adds none.
func outNumber(v float64) string {
	scale := math.Pow(10, 8-math.Floor(math.Log10(v)))
	return strconv.FormatFloat(math.Floor(v*scale*(1+1e-14))/scale, 'f', -1, 64)
}

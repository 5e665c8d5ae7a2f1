package pdf

import (
	"image/color"
	"math"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// space is a colour space (8.6), by its number of components: grey, RGB or CMYK.
// Any other number is a space that is not understood.
type space int

func level(v float64) uint16 { return uint16(math.Round(min(max(v, 0), 1) * 0xffff)) }

func grey(v float64) color.NRGBA64 {
	return color.NRGBA64{R: level(v), G: level(v), B: level(v), A: 0xffff}
}

// colour returns the colour with those components, or the zero value.
func (s space) colour(v []float64) color.NRGBA64 {
	switch {
	case len(v) != int(s):
	case s == 1:
		return grey(v[0])
	case s == 3:
		return color.NRGBA64{R: level(v[0]), G: level(v[1]), B: level(v[2]), A: 0xffff}
	case s == 4: // 10.3.5
		return space(3).colour([]float64{1 - v[0] - v[3], 1 - v[1] - v[3], 1 - v[2] - v[3]})
	}
	return color.NRGBA64{}
}

// family returns a colour space's name and its parameters, of which there are at
// least three.
func (r *resolver) family(v any) (name, array) {
	items := make(array, 4)
	copy(items, r.list(v))
	return r.name(items[0]), items[1:]
}

func (r *resolver) space(v any) space {
	switch family, parameters := r.family(v); family {
	case "DeviceGray", "CalGray":
		return 1
	case "DeviceRGB", "CalRGB":
		return 3
	case "DeviceCMYK":
		return 4
	case "ICCBased":
		if n := r.integer(r.dict(parameters[0])["N"], 0); n == 1 || n == 3 || n == 4 {
			return space(n)
		}
	}
	return 0
}

// colours returns those of a 1-bit image's samples: 0 as paper, and 1 as ink.
func (v *view) colours(image placed) (bitmap.Colors, error) {
	decode := v.numbers(image.dict["Decode"], 2)
	if decode == nil {
		decode = []float64{0, 1}
	}
	family, parameters := v.family(image.dict["ColorSpace"])
	var c [2]color.NRGBA64
	for i, value := range decode {
		switch {
		case v.flag(image.dict["ImageMask"]):
			if c[i] = image.fill; value != 0 {
				c[i] = grey(1)
			}
		case family == "Indexed":
			c[i] = v.paletteEntry(parameters, int(min(max(value, 0), 1)))
		case family == "Separation" && (v.name(parameters[0]) == "Black" || v.name(parameters[0]) == "All"):
			c[i] = grey(1 - value)
		default:
			c[i] = v.space(image.dict["ColorSpace"]).colour([]float64{value})
		}
	}
	switch {
	case c[0].A == 0 || c[1].A == 0:
		return bitmap.Colors{}, unsupported("its image has a colour space that is not supported")
	case c[0] == c[1]:
		return bitmap.Colors{}, unsupported("its image is drawn all in one colour")
	}
	return bitmap.Colors{Paper: c[0], Ink: c[1]}, nil
}

// paletteEntry looks up a colour in an Indexed space.
func (v *view) paletteEntry(parameters array, index int) color.NRGBA64 {
	base, lookup := v.space(parameters[0]), v.get(parameters[2])
	table := []byte(as[string](lookup))
	if is[*stream](lookup) {
		table = v.instructions(lookup)
	}
	if v.integer(parameters[1], 0) < 1 {
		index = 0
	}
	if len(table) < (index+1)*int(base) {
		return color.NRGBA64{}
	}
	components := make([]float64, base)
	for i := range components {
		components[i] = float64(table[index*int(base)+i]) / 0xff
	}
	return base.colour(components)
}

package tiff

import (
	"image/color"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// pixel is the samples of one pixel, as stored.
type pixel [maxSamples]uint16

// sample returns the i-th sample of a row. Those of 16 bits are in the file's
// byte order, and all others are packed from the highest bit.
func (l *layout) sample(row []byte, i int) uint16 {
	switch l.depth {
	case 8:
		return uint16(row[i])
	case 16:
		return uint16(l.number(row[2*i:][:2]))
	}
	var v uint16
	for bit := i * l.depth; bit < (i+1)*l.depth; bit++ {
		v = v<<1 | uint16(row[bit>>3]>>(7-bit&7)&1)
	}
	return v
}

func (l *layout) setSample(row []byte, i int, v uint16) {
	switch l.depth {
	case 8:
		row[i] = byte(v)
	case 16:
		l.put(row[2*i:][:2], uint64(v))
	default:
		for bit := (i+1)*l.depth - 1; bit >= i*l.depth; bit, v = bit-1, v>>1 {
			row[bit>>3] = row[bit>>3]&^(0x80>>(bit&7)) | byte(v&1)<<(7-bit&7)
		}
	}
}

// predict replaces each sample by its difference from the pixel on the left.
func (l *layout) predict(row []byte) {
	step := l.blockSamples()
	if l.depth == 8 {
		for i := len(row) - 1; i >= step; i-- {
			row[i] -= row[i-step]
		}
		return
	}
	for i := l.blockWidth*step - 1; i >= step; i-- {
		l.setSample(row, i, l.sample(row, i)-l.sample(row, i-step))
	}
}

func (l *layout) undoPrediction(row []byte) {
	step := l.blockSamples()
	if l.depth == 8 {
		for i := step; i < len(row); i++ {
			row[i] += row[i-step]
		}
		return
	}
	for i := step; i < l.blockWidth*step; i++ {
		l.setSample(row, i, l.sample(row, i)+l.sample(row, i-step))
	}
}

// colourSpace gives samples their colours.
type colourSpace struct {
	photometric uint64
	most        uint32   // the highest value of a sample
	palette     []uint64 // all reds, then greens, then blues, of 16 bits
	alphaAt     int      // which sample is alpha, or 0
	associated  bool     // the others are multiplied by it
}

func (d *directory) colourSpace(l *layout) (*colourSpace, error) {
	// Without the tag, take 1-bit pages as fax machines mean them.
	guess := uint64(whiteIsZero)
	if l.samples >= 3 {
		guess = rgb
	} else if l.depth > 1 {
		guess = blackIsZero
	}
	c := &colourSpace{photometric: d.value(tagPhotometric, guess), most: 1<<l.depth - 1}
	channels := 1
	switch c.photometric {
	case whiteIsZero, blackIsZero:
	case mask:
		c.photometric = whiteIsZero
	case paletted:
		if err := c.readPalette(d); err != nil {
			return nil, err
		}
	case rgb:
		channels = 3
	case separated:
		if channels = 4; d.value(tagInkSet, 1) != 1 {
			return nil, unsupported("a set of inks other than CMYK")
		}
	default:
		return nil, unsupported("photometric interpretation %d", c.photometric)
	}
	if l.samples < channels {
		return nil, scan.Damagedf("a pixel has %d samples where its colour needs %d", l.samples, channels)
	}
	if format := d.value(tagSampleFormat, 1); format != 1 && format != 4 && l.depth > 1 {
		return nil, unsupported("a signed or floating-point sample")
	}
	for i, meaning := range d.values(tagExtraSamples, l.samples-channels) {
		if meaning == associatedAlpha || meaning == unassociatedAlpha {
			c.alphaAt, c.associated = channels+i, meaning == associatedAlpha
			break
		}
	}
	return c, d.err
}

func (c *colourSpace) readPalette(d *directory) error {
	n := 3 * (int(c.most) + 1)
	if c.palette = d.values(tagColorMap, n+1); d.err != nil {
		return d.err
	}
	if len(c.palette) != n {
		return scan.Damagedf("the palette does not have %d colours", n/3)
	}
	// Some writers store 8-bit values, and libtiff reads them as such.
	var all uint64
	for _, v := range c.palette {
		all |= v
	}
	for i := 0; i < n && all < 0x100; i++ {
		c.palette[i] *= 0x101
	}
	return nil
}

func (c *colourSpace) isGrey() bool { return c.photometric <= blackIsZero }

// kind completes the sentence "page 3 is ...".
func (c *colourSpace) kind() string {
	if c.isGrey() {
		return "greyscale"
	}
	return "colour"
}

func (c *colourSpace) colour(p *pixel) color.NRGBA64 {
	wide := func(i int) uint32 { return uint32(p[i]) * 0xffff / c.most }
	var v [3]uint32
	for i := range v {
		switch c.photometric {
		case whiteIsZero:
			v[i] = 0xffff - wide(0)
		case blackIsZero:
			v[i] = wide(0)
		case paletted:
			v[i] = uint32(c.palette[i*len(c.palette)/3+int(p[0])])
		case rgb:
			v[i] = wide(i)
		case separated:
			v[i] = (0xffff - wide(i)) * (0xffff - wide(3)) / 0xffff
		}
	}
	alpha := uint32(0xffff)
	if c.alphaAt != 0 {
		alpha = wide(c.alphaAt)
	}
	for i := 0; i < len(v) && c.associated && alpha != 0; i++ {
		v[i] = min(v[i]*0xffff/alpha, 0xffff)
	}
	return color.NRGBA64{R: uint16(v[0]), G: uint16(v[1]), B: uint16(v[2]), A: uint16(alpha)}
}

// expand sets those samples of a block's y-th row that lie inside the page, and
// leaves the rest of the row as it is.
func (l *layout) expand(row []byte, page *bitmap.Bitmap, b block, y int, values *[2]pixel) {
	pix := page.Row(b.y + y)[b.x/8:]
	if l.isPacked() {
		whole, spare := b.width/8, byte(0xff)>>(b.width&7)
		paper, ink := -byte(values[0][0]&1), -byte(values[1][0]&1)
		copy(row, pix[:whole])
		for i := 0; i < whole && (paper != 0 || ink == 0); i++ {
			row[i] = row[i]&ink | ^row[i]&paper
		}
		if b.width&7 != 0 {
			row[whole] = row[whole]&spare | (pix[whole]&ink|^pix[whole]&paper)&^spare
		}
		return
	}
	n := l.blockSamples()
	for x := 0; x < b.width; x++ {
		// Eight pixels fill whole bytes, and are mostly like the eight before.
		if group, size := x>>3, n*l.depth; x&7 == 0 && x > 0 && x+8 <= b.width && pix[group] == pix[group-1] {
			copy(row[group*size:][:size], row[(group-1)*size:])
			x += 7
			continue
		}
		for i, v := range values[pix[x>>3]>>(7-x&7)&1][b.plane:][:n] {
			l.setSample(row, x*n+i, v)
		}
	}
}

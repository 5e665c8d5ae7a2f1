package tiff

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"math"
	"slices"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Picture decodes a page of any depth.
func (f *File) Picture(i int) (scan.Picture, error) {
	s, err := f.open(i)
	if err != nil {
		return scan.Picture{}, err
	}
	const widestPixel = 8
	if int64(s.width)*int64(s.height) > math.MaxInt/widestPixel {
		return scan.Picture{}, scan.Errorf(scan.ErrLimit, "a picture of %d x %d pixels is over the limit of this processor's address space", s.width, s.height)
	}
	p := scan.Picture{Resolution: s.tags.resolution(), Orientation: s.tags.orientation()}
	switch s.compression {
	case oldJPEG:
		err = unsupported("the JPEG coding of TIFF 6.0")
	case jpegCoded:
		p.Image, err = s.jpegPicture()
	default:
		p.Image, err = s.sampledPicture()
	}
	return p, err
}

func (s *stored) sampledPicture() (image.Image, error) {
	space, err := s.tags.colourSpace(s.layout)
	if err != nil {
		return nil, err
	}
	var m image.Image
	var set func(x, y int, c color.NRGBA64)
	_, err = s.eachRow(func(b block, y int, planes [][]byte) error {
		if m == nil {
			m, set = s.canvas(space)
		}
		var v pixel
		for x := range b.width {
			s.pixelAt(&v, planes, x)
			set(b.x+x, y, space.colour(&v))
		}
		return nil
	})
	return m, err
}

// canvas returns the smallest kind of image that holds the page's colours.
func (s *stored) canvas(space *colourSpace) (image.Image, func(x, y int, c color.NRGBA64)) {
	bounds, grey := image.Rect(0, 0, s.width, s.height), space.isGrey() && space.alphaAt == 0
	switch {
	case grey && s.depth <= 8:
		m := image.NewGray(bounds)
		return m, func(x, y int, c color.NRGBA64) { m.SetGray(x, y, color.Gray{Y: byte(c.R >> 8)}) }
	case grey:
		m := image.NewGray16(bounds)
		return m, func(x, y int, c color.NRGBA64) { m.SetGray16(x, y, color.Gray16{Y: c.R}) }
	case s.depth <= 8:
		m := image.NewNRGBA(bounds)
		return m, func(x, y int, c color.NRGBA64) {
			m.SetNRGBA(x, y, color.NRGBA{R: byte(c.R >> 8), G: byte(c.G >> 8), B: byte(c.B >> 8), A: byte(c.A >> 8)})
		}
	}
	m := image.NewNRGBA64(bounds)
	return m, m.SetNRGBA64
}

// jpegPicture decodes a page whose blocks are JPEG images (TIFF Technical Note 2).
func (s *stored) jpegPicture() (image.Image, error) {
	photometric := s.tags.value(tagPhotometric, yCbCr)
	if s.planar || photometric != blackIsZero && photometric != rgb && photometric != yCbCr {
		return nil, unsupported("JPEG coding with this colour space")
	}
	// The page's tables go before each block's own segments.
	const markerSize, mostTables = 2, 1 << 16
	head := []byte("\xff\xd8")
	if e := s.tags.find(tagJPEGTables); e != nil {
		tables, err := s.tags.leading(e, mostTables)
		if err != nil {
			return nil, err
		}
		head = bytes.TrimSuffix(tables, []byte("\xff\xd9"))
	}
	if photometric == rgb { // an Adobe segment says that the samples are not YCbCr
		head = slices.Concat(head, []byte("\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00"))
	}
	var m draw.Image
	for i := range s.blocks() {
		data, err := s.file.read(s.offsets[i], s.counts[i])
		if err != nil {
			return nil, err
		}
		b := s.block(i)
		data = slices.Concat(head, data[min(markerSize, len(data)):])
		c, err := jpeg.DecodeConfig(bytes.NewReader(data))
		if err != nil || c.Width < b.width || c.Height < b.height || c.Width > s.blockWidth || c.Height > s.blockHeight {
			return nil, scan.Damagedf("%s is not a JPEG image of its size", s.blockName(i))
		}
		piece, err := jpeg.Decode(bytes.NewReader(data))
		if err != nil {
			return nil, scan.Damagedf("%s cannot be decompressed (%v)", s.blockName(i), err)
		}
		if bounds := image.Rect(0, 0, s.width, s.height); m == nil && s.samples == 1 {
			m = image.NewGray(bounds)
		} else if m == nil {
			m = image.NewRGBA(bounds)
		}
		draw.Draw(m, image.Rect(b.x, b.y, b.x+b.width, b.y+b.height), piece, image.Point{}, draw.Src)
	}
	return m, nil
}

package pdf

import (
	"bufio"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/ccitt"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// pixels is a 1-bit image in the file (8.9.5).
type pixels struct {
	// Attributes are set for an image that is a page. Its colours are those of the
	// samples 0 and 1, in that order.
	bitmap.Attributes
	width, height int
	start, length int64    // of the stored data
	filters       []filter // without a last one for fax coding

	isFax    bool
	fax      ccitt.Format
	columns  int  // in a coded row
	blackIs1 bool // or else what fax coding calls black is the sample 0
}

func (p *pixels) stride() int { return (p.columns + 7) / 8 }

// pixels reads an image's dictionary, and refuses any that it could not decode.
func (r *resolver) pixels(s *stream, limits scan.Limits) (*pixels, error) {
	p := &pixels{start: s.start, filters: r.filters(s)}
	var last filter
	if n := len(p.filters); n > 0 {
		last = p.filters[n-1]
	}
	if coding, ok := map[name]string{"JBIG2Decode": "JBIG2", "DCTDecode": "JPEG", "JPXDecode": "JPEG 2000"}[last.name]; ok {
		return nil, unsupported("its image is coded as %s; only CCITT and 1-bit Flate images are read", coding)
	}
	if depth := r.integer(s.dict["BitsPerComponent"], 1); depth != 1 {
		return nil, unsupported("its image has %d bits a sample; only CCITT and 1-bit Flate images are read", depth)
	}
	width, height := r.integer(s.dict["Width"], 0), r.integer(s.dict["Height"], 0)
	columns := width
	if p.isFax = last.name == faxFilter; p.isFax {
		const standardColumns = 1728
		p.filters, columns = p.filters[:len(p.filters)-1], r.integer(last.parameters["Columns"], standardColumns)
		p.blackIs1 = r.flag(last.parameters["BlackIs1"])
		p.fax = ccitt.Format{Aligned: r.flag(last.parameters["EncodedByteAlign"]), EndOfLine: r.flag(last.parameters["EndOfLine"])}
		if k := r.integer(last.parameters["K"], 0); k < 0 {
			p.fax.Scheme = ccitt.Group4
		} else if k > 0 {
			p.fax.Scheme = ccitt.Mixed
		}
	}
	if err := firstError(r.err, limits.CheckSize(width, height), limits.CheckSize(columns, height)); err != nil {
		return nil, err
	}
	p.width, p.height, p.columns, p.length = int(width), int(height), int(columns), r.length(s)
	return p, r.err
}

// decode returns the image as a page.
func (p *pixels) decode(t *table) (b *bitmap.Bitmap, err error) {
	if !p.isFax {
		if b, err = p.readRows(t); err == nil {
			p.finish(b)
		}
		return b, err
	}
	data, err := p.faxData(t)
	if err != nil {
		return nil, err
	}
	if b, err = p.decodeFax(data); err == nil {
		p.finish(b)
	}
	return b, err
}

// finish turns the rows as they were coded into a normalised page.
func (p *pixels) finish(b *bitmap.Bitmap) {
	b.Width, b.Attributes = p.width, p.Attributes
	if p.isFax && !p.blackIs1 {
		b.Colors.Paper, b.Colors.Ink = b.Colors.Ink, b.Colors.Paper
	}
	b.ClearPadding()
	b.Normalize()
}

// mostInflation is how much longer Deflate, and LZW in practice, can make data.
const mostInflation = 4096

func (p *pixels) readRows(t *table) (*bitmap.Bitmap, error) {
	if int64(p.stride())*int64(p.height)/mostInflation > p.length {
		return nil, scan.Damagedf("the image's data is too short for %d rows", p.height)
	}
	return p.fill(func(row func(y int) []byte) error {
		stored, err := (&resolver{table: t}).open(p.start, p.length, p.filters)
		if err != nil {
			return err
		}
		data, y := bufio.NewReader(stored), 0
		for ; y < p.height && err == nil; y++ {
			if _, err = io.ReadFull(data, row(y)); isEnd(err) {
				return scan.Damagedf("row %d is cut off by the end of the data", y+1)
			}
		}
		if err == nil {
			// Read on to the checksum, which viewers do without if it is missing.
			if _, err = io.CopyN(io.Discard, data, int64(p.stride())*int64(p.height)); err == nil || isEnd(err) {
				return nil
			}
		}
		return scan.Damagedf("row %d cannot be decompressed (%v)", y, err)
	})
}

// fill returns the bitmap whose rows decode writes. For a large one, it first has
// them all written to one spare row.
func (p *pixels) fill(decode func(row func(y int) []byte) error) (*bitmap.Bitmap, error) {
	b, err := scan.NewPage(p.columns, p.height, func() error {
		spare := make([]byte, p.stride())
		return decode(func(int) []byte { return spare })
	})
	if err == nil {
		err = decode(b.Row)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// faxData returns the fax-coded bytes, as far as the rows could have use for them.
func (p *pixels) faxData(t *table) ([]byte, error) {
	const worstRatio, mostFraming, largest = 8, 512, 1<<31 - 1
	most := min(int64(p.height+1)*int64(worstRatio*p.stride()+mostFraming), largest)
	stored, err := (&resolver{table: t}).open(p.start, p.length, p.filters)
	if err != nil {
		return nil, err
	}
	if len(p.filters) == 0 {
		data := make([]byte, min(p.length, most))
		_, err = io.ReadFull(stored, data)
		return data, err
	}
	// Fax data hardly compresses, so much more of it than is stored is not worth memory.
	const slack, ratio = 16 << 20, 16
	data, err := io.ReadAll(io.LimitReader(stored, min(most, slack+p.length*ratio)))
	if err != nil {
		return nil, undecodable(err)
	}
	return data, nil
}

// decodeFax returns the coded rows, with 1 for what fax coding calls black.
func (p *pixels) decodeFax(data []byte) (*bitmap.Bitmap, error) {
	if (p.height+7)/8 > len(data) { // a row takes a bit at least
		return nil, scan.Damagedf("the image's data is too short for %d rows", p.height)
	}
	d := ccitt.NewDecoder(p.fax, p.columns)
	return p.fill(func(row func(y int) []byte) (err error) {
		d.Reset(data, 0)
		for y := 0; y < p.height && err == nil; y++ {
			err = d.Row(row(y))
		}
		return err
	})
}

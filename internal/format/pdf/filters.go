package pdf

import (
	"bufio"
	"bytes"
	lateLZW "compress/lzw"
	"encoding/ascii85"
	"encoding/hex"
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"
	"golang.org/x/image/tiff/lzw"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// filter is one stage of a stream's coding (7.4).
type filter struct {
	name       name
	parameters dict
}

const faxFilter name = "CCITTFaxDecode"

// mostFilters is more than any writer chains.
const mostFilters = 4

func (r *resolver) filters(s *stream) []filter {
	names, parameters := r.list(s.dict["Filter"]), r.list(s.dict["DecodeParms"])
	if len(names) > mostFilters {
		r.fail(unsupported("a stream has %d filters", len(names)))
		return nil
	}
	filters := make([]filter, len(names))
	for i, v := range names {
		if filters[i].name = r.name(v); filters[i].name == "CCF" {
			filters[i].name = faxFilter
		}
		if i < len(parameters) {
			filters[i].parameters = r.dict(parameters[i])
		}
	}
	return filters
}

// length returns how long a stream's data is: as stated if the word endstream
// follows that, and otherwise up to that word.
func (r *resolver) length(s *stream) int64 {
	const mostSpace = 8
	// A length that cannot be looked up is merely a wrong one.
	n := (&resolver{table: r.table, unpacked: r.unpacked}).integer(s.dict["Length"], -1)
	l := r.lexAt(s.start + n)
	for i := 0; i < mostSpace && isSpace(l.peek()); i++ {
		l.at++
	}
	if n < 0 || !l.accept("endstream") {
		l.at = s.start
		l.seek("endstream")
		n = l.at - s.start
	}
	r.fail(l.err)
	return n
}

// open returns a stream's data after those filters.
func (r *resolver) open(start, length int64, filters []filter) (data io.Reader, err error) {
	data = io.NewSectionReader(r.r, start, length)
	for _, f := range filters {
		switch f.name {
		case "FlateDecode", "Fl":
			if data, err = zlib.NewReader(data); err != nil {
				return nil, undecodable(err)
			}
		case "LZWDecode", "LZW":
			if r.integer(f.parameters["EarlyChange"], 1) == 0 {
				data = lateLZW.NewReader(data, lateLZW.MSB, 8)
			} else {
				data = lzw.NewReader(data, lzw.MSB, 8)
			}
		case "ASCII85Decode", "A85":
			data = ascii85.NewDecoder(&digits{r: bufio.NewReader(data), end: '~'})
		case "ASCIIHexDecode", "AHx":
			data = hex.NewDecoder(&digits{r: bufio.NewReader(data), end: '>'})
		default:
			return nil, unsupported("the PDF filter %q is not supported", string(f.name))
		}
		if data, err = r.unpredict(data, f.parameters); err != nil {
			return nil, err
		}
	}
	return data, r.err
}

func undecodable(err error) error {
	if errors.Is(err, scan.ErrDamaged) {
		return err
	}
	return scan.Damagedf("a stream cannot be decompressed (%v)", err)
}

// content returns the whole of a stream that is not an image.
func (r *resolver) content(s *stream, work *budget) ([]byte, error) {
	const openingCost = 4 << 10 // what setting up the filters is worth
	length := r.length(s)
	if err := work.spend(length + openingCost); err != nil {
		return nil, err
	}
	if length == 0 {
		return nil, r.err
	}
	data, err := r.open(s.start, length, r.filters(s))
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	n, err := out.ReadFrom(io.LimitReader(data, min(int64(*work), mostContent)+1))
	if n > mostContent {
		n = int64(*work) + 1
	}
	if err != nil {
		err = undecodable(err)
	}
	return out.Bytes(), firstError(work.spend(n), err)
}

// digits reads the characters of an ASCII filter, without white space.
type digits struct {
	r     *bufio.Reader
	end   byte
	ended bool
}

func (d *digits) Read(p []byte) (n int, err error) {
	for n < len(p) && !d.ended {
		c, err := d.r.ReadByte()
		if err != nil {
			return n, err
		}
		if d.ended = c == d.end; !d.ended && !isSpace(int(c)) {
			p[n], n = c, n+1
		}
	}
	if d.ended {
		err = io.EOF
	}
	return n, err
}

// unpredict undoes the predictor that a filter's parameters name (7.4.4.4).
func (r *resolver) unpredict(data io.Reader, parameters dict) (io.Reader, error) {
	const tiffPredictor, widestPixel = 2, 64
	predictor := r.integer(parameters["Predictor"], 1)
	if predictor <= 1 {
		return data, nil
	}
	colours, depth := r.integer(parameters["Colors"], 1), r.integer(parameters["BitsPerComponent"], 8)
	columns := r.integer(parameters["Columns"], 1)
	switch {
	case min(colours, depth, columns) < 1 || max(colours, depth) > widestPixel || colours*depth > widestPixel || columns > scan.MaxSide:
		return nil, scan.Damagedf("a stream's predictor has impossible parameters")
	case predictor == tiffPredictor && colours*depth != 1:
		return nil, unsupported("a stream's TIFF predictor works on more than one bit")
	}
	n := (columns*colours*depth + 7) / 8
	return &unpredictor{
		r: data, tagged: predictor != tiffPredictor, step: int(colours*depth+7) / 8,
		row: make([]byte, 1+n), above: make([]byte, 1+n),
	}, nil
}

// unpredictor undoes PNG's filters, or TIFF's differences between 1-bit pixels.
type unpredictor struct {
	r          io.Reader
	tagged     bool   // each row starts with the number of its PNG filter
	step       int    // bytes to the pixel on the left
	row, above []byte // with the tag first
	unread     []byte
}

func (u *unpredictor) Read(p []byte) (int, error) {
	if len(u.unread) == 0 {
		if err := u.nextRow(); err != nil {
			return 0, err
		}
	}
	n := copy(p, u.unread)
	u.unread = u.unread[n:]
	return n, nil
}

func (u *unpredictor) nextRow() error {
	u.row, u.above = u.above, u.row
	row, above := u.row[1:], u.above[1:]
	if !u.tagged {
		if _, err := io.ReadFull(u.r, row); err != nil {
			return err
		}
		var left byte
		for i, b := range row {
			b ^= b >> 1
			b ^= b >> 2
			left = b ^ b>>4 ^ -(left & 1)
			row[i] = left
		}
		u.unread = row
		return nil
	}
	if _, err := io.ReadFull(u.r, u.row); err != nil {
		return err
	}
	const none, sub, up, average, paeth = 0, 1, 2, 3, 4
	for i, tag := 0, u.row[0]; i < len(row) && tag != none; i++ {
		var left, corner int
		if i >= u.step {
			left, corner = int(row[i-u.step]), int(above[i-u.step])
		}
		switch top := int(above[i]); tag {
		case sub:
			row[i] += byte(left)
		case up:
			row[i] += byte(top)
		case average:
			row[i] += byte((left + top) / 2)
		case paeth:
			row[i] += byte(nearest(left+top-corner, left, top, corner))
		default:
			return scan.Damagedf("a stream has a row with the unknown predictor %d", tag)
		}
	}
	u.unread = row
	return nil
}

// nearest returns the first of the candidates that is nearest to a target.
func nearest(target, best int, others ...int) int {
	for _, v := range others {
		if max(v-target, target-v) < max(best-target, target-best) {
			best = v
		}
	}
	return best
}

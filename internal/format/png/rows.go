package png

import (
	"bufio"
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// bufferSize is how much deflated data is read, or written as one chunk, at a time.
const bufferSize = 64 << 10

// The filters, one of which each row names in its first byte.
const (
	filterNone = iota
	filterSub
	filterUp
	filterAverage
	filterPaeth
)

// rows inflates the image, and hands each row of each pass to use with its place
// in the image. It reports whether the IDAT chunks hold more than the image.
func (f *File) rows(use func(row []byte, p pass, y int) error) (surplus bool, err error) {
	chunks := &idatReader{f: f, chunk: f.idat, crc: f.idat.name.crc()}
	deflated := bufio.NewReaderSize(chunks, bufferSize)
	// explain prefers a failed CRC or read to whatever that did to the stream.
	explain := func(err error, y int) error {
		if chunks.err != nil && !errors.Is(chunks.err, io.EOF) && !errors.Is(chunks.err, scan.ErrDamaged) {
			return chunks.err
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return twotone.CutShort(int64(y), f.height)
		}
		if errors.Is(err, scan.ErrDamaged) {
			return scan.Errorf(scan.ErrDamaged, "%v, in row %d of %d", err, y+1, f.height)
		}
		return scan.Damagedf("row %d of %d does not inflate: %v", y+1, f.height, err)
	}
	stream, err := zlib.NewReader(deflated)
	if err != nil {
		return false, explain(err, 0)
	}

	// A row follows one pixel of zeros, the last of which first holds its filter.
	step := max(1, f.depth()/8)
	longest := step + twotone.RowBytes(f.width, f.depth())
	buffer := make([]byte, 2*longest)
	for _, p := range f.passes() {
		clear(buffer)
		length := step + twotone.RowBytes(p.width, f.depth())
		row, above := buffer[:length], buffer[longest:][:length]
		for y := p.y; y < f.height; y += p.dy {
			if _, err := io.ReadFull(stream, row[step-1:]); err != nil {
				return false, explain(err, y)
			}
			filter := row[step-1]
			if filter > filterPaeth {
				return false, scan.Damagedf("row %d of %d names the filter %d", y+1, f.height, filter)
			}
			row[step-1] = 0
			unfilter(filter, row, above, step)
			if err := use(row[step:], p, y); err != nil {
				return false, err
			}
			row, above = above, row
		}
	}

	inflated, err := io.Copy(io.Discard, stream)
	if err != nil {
		return false, explain(err, f.height-1)
	}
	after, err := io.Copy(io.Discard, deflated)
	if err != nil {
		return false, err
	}
	return inflated+after > 0, f.tailErr
}

// unfilter undoes a row's filter. Both rows begin with step bytes of zeros.
func unfilter(filter byte, row, above []byte, step int) {
	above = above[:len(row)]
	switch filter {
	case filterSub:
		for i := step; i < len(row); i++ {
			row[i] += row[i-step]
		}
	case filterUp:
		for i, b := range above {
			row[i] += b
		}
	case filterAverage:
		for i := step; i < len(row); i++ {
			row[i] += byte((int(row[i-step]) + int(above[i])) >> 1)
		}
	case filterPaeth:
		for i := step; i < len(row); i++ {
			row[i] += paeth(row[i-step], above[i], above[i-step])
		}
	}
}

// paeth returns whichever neighbour is nearest to left + up - corner.
func paeth(left, up, corner byte) byte {
	a, b := int(up)-int(corner), int(left)-int(corner)
	toLeft, toUp, toCorner := max(a, -a), max(b, -b), max(a+b, -a-b)
	switch {
	case toLeft <= toUp && toLeft <= toCorner:
		return left
	case toUp <= toCorner:
		return up
	}
	return corner
}

package bmp

import (
	"bufio"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// Run-length data is pairs of bytes: a count and the pixels to repeat, or 0 and
// one of these, or 0 and a count of pixels that follow as they are.
const (
	endOfRow   = 0
	endOfImage = 1
	move       = 2
)

// checkRuns refuses a large image whose runs are cut short, or too few to cover it.
// The format lets a file skip pixels, so that a header alone could claim any amount
// of memory.
func (f *File) checkRuns() (err error) {
	const small, longestRun = 1 << 24, 255
	pixels, length := int64(f.width)*int64(f.height), f.size-f.pixels
	if pixels <= small {
		return nil
	}
	if pixels/longestRun <= length/2 {
		length, err = f.runRows(nil)
	}
	if err == nil && pixels/longestRun > length/2 {
		return scan.Damagedf("%d bytes of runs cannot cover %d x %d pixels", length, f.width, f.height)
	}
	return err
}

// runRows decodes runs to rows of a byte a pixel, and returns the bytes that they
// take. Skipped pixels get colour 0, and pixels past the end of a row are dropped.
// If use is nil, it makes no rows.
func (f *File) runRows(use func(row []byte, i int) error) (length int64, err error) {
	r := bufio.NewReader(io.NewSectionReader(f.r, f.pixels, f.size-f.pixels))
	row, x, i := make([]byte, f.width), 0, 0
	var buffer [256]byte
	read := func(n int) []byte {
		if length += int64(n); err == nil {
			if _, err = io.ReadFull(r, buffer[:n]); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
				err = f.cutShort(i)
			}
		}
		return buffer[:n]
	}
	// put adds n pixels from data, over and over.
	put := func(n int, data []byte) {
		for k := 0; use != nil && k < n && x < f.width; k, x = k+1, x+1 {
			row[x] = byte(twotone.Value(data, k%(len(data)*8/f.depth), f.depth))
		}
	}
	down := func(rows int) {
		for ; rows > 0 && i < f.height && err == nil; rows, i = rows-1, i+1 {
			if use != nil {
				err = use(row, i)
				clear(row)
			}
		}
	}
	for i < f.height && err == nil {
		pair := read(2)
		switch n := int(pair[1]); {
		case err != nil:
		case pair[0] > 0:
			put(int(pair[0]), pair[1:])
		case n == endOfRow:
			x = 0
			down(1)
		case n == endOfImage:
			down(f.height)
		case n == move:
			by := read(2)
			x = min(x+int(by[0]), f.width)
			down(int(by[1]))
		default:
			put(n, read((twotone.RowBytes(n, f.depth)+1)&^1))
		}
	}
	return length, err
}

// Package tiff reads TIFF and BigTIFF files, writes Group 4 TIFF, and takes a
// file apart so that it can be rebuilt byte for byte. docs/restoring.md gives the
// layout of its recipes and metadata.
//
// Strips and tiles are both called blocks here.
package tiff

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// File is an open TIFF file. Every directory in its main chain is a page.
type File struct {
	dialect
	r           io.ReaderAt
	size        int64
	limits      scan.Limits
	directories []int64

	listParts sync.Once
	parts     []scan.Part
}

// Open follows the chain of directories, and keeps only where each one is.
func Open(r io.ReaderAt, size int64, limits scan.Limits) (*File, error) {
	f := &File{r: r, size: size, limits: limits}
	offset, err := f.readHeader()
	if err != nil {
		return nil, err
	}
	for total := int64(0); offset != 0; {
		n := len(f.directories)
		if err := scan.CheckPages(n + 1); err != nil {
			return nil, err
		}
		length, err := f.directoryLength(offset)
		if errors.Is(err, errPastEnd) {
			return nil, scan.Damagedf("the directory of page %d lies past the end of the file", n+1)
		} else if err != nil {
			return nil, err
		}
		// A loop comes round to the middle of the list, unless it first outgrows the file.
		total += length
		if n > 0 && f.directories[n/2] == int64(offset) || total > size {
			if slices.Contains(f.directories, int64(offset)) {
				return nil, scan.Damagedf("the directories of the pages form a loop")
			}
			return nil, scan.Damagedf("the directories of the pages overlap")
		}
		f.directories = append(f.directories, int64(offset))
		if offset, err = f.nextDirectory(int64(offset) + length); err != nil {
			return nil, err
		}
	}
	if len(f.directories) == 0 {
		return nil, scan.Damagedf("the file has no pages")
	}
	return f, nil
}

// readHeader sets the dialect and returns the offset of the first directory.
func (f *File) readHeader() (uint64, error) {
	header, err := f.read(0, uint64(min(max(f.size, 0), 16)))
	if err != nil {
		return 0, err
	}
	for _, d := range [...]dialect{{false, false}, {true, false}, {false, true}, {true, true}} {
		if rest, ok := bytes.CutPrefix(header, d.magic()); ok && len(rest) >= d.wordSize() {
			f.dialect = d
			return d.number(rest[:d.wordSize()]), nil
		}
	}
	return 0, scan.Damagedf("the file has no TIFF header")
}

// nextDirectory reads the link that follows a directory's entries. Some writers
// end the file without the last one.
func (f *File) nextDirectory(at int64) (uint64, error) {
	link, err := f.read(uint64(at), uint64(min(int64(f.wordSize()), f.size-at)))
	if err == nil && len(link) < f.wordSize() && !allZero(link) {
		err = errPastEnd
	}
	return f.number(link), err
}

func allZero(p []byte) bool { return bytes.Count(p, []byte{0}) == len(p) }

type pastEndError struct{}

func (pastEndError) Error() string { return "damaged: an offset points past the end of the file" }
func (pastEndError) Unwrap() error { return scan.ErrDamaged }

var errPastEnd error = pastEndError{}

// holds reports whether that stretch lies inside the file.
func (f *File) holds(offset, length uint64) bool {
	return offset <= uint64(f.size) && length <= uint64(f.size)-offset
}

// maxRead is the most that is read into memory in one piece; it suits 32 bits.
const maxRead = 1<<31 - 1

// read returns a stretch of the file, and allocates only if the file holds it.
func (f *File) read(offset, length uint64) ([]byte, error) {
	if !f.holds(offset, length) {
		return nil, errPastEnd
	}
	if length > maxRead {
		return nil, scan.Errorf(scan.ErrLimit, "a strip or tag is over the limit of 2 GB")
	}
	p := make([]byte, length)
	if n, err := f.r.ReadAt(p, int64(offset)); n < len(p) {
		if errors.Is(err, io.EOF) {
			err = errPastEnd
		}
		return nil, err
	}
	return p, nil
}

// Len is the number of pages.
func (f *File) Len() int { return len(f.directories) }

// Size is a page's width and height as the file states them, or zeros.
func (f *File) Size(i int) (width, height int) {
	d, err := f.directory(uint64(f.directories[i]))
	if err != nil {
		return 0, 0
	}
	w, h := d.value(tagImageWidth, 0), d.value(tagImageLength, 0)
	if d.err != nil || w > maxRead || h > maxRead {
		return 0, 0
	}
	return int(w), int(h)
}

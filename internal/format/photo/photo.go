// Package photo reads JPEG and WebP files as documents of one page, for binarising.
// The pixels are as stored: the EXIF orientation is reported, not applied.
package photo

import (
	"bufio"
	"errors"
	"image"
	"image/color"
	"io"
	"sync"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// File is an open JPEG or WebP file. It is a [scan.Document].
type File struct {
	r      io.ReaderAt
	size   int64
	limits scan.Limits

	format        scan.Format
	decoder       func(io.Reader) (image.Image, error)
	width, height int
	check         func() error // that the data and the memory suffice for that size
	resolution    bitmap.Resolution
	orientation   bitmap.Orientation
	animated      bool

	mu sync.Mutex
	// spare is the image that Page refused, until Picture is asked for it.
	spare image.Image
}

// Open reads a file's size, resolution and orientation. Its content decides
// which of the two formats it is.
func Open(r io.ReaderAt, size int64, limits scan.Limits) (*File, error) {
	f := &File{r: r, size: size, limits: limits}
	var start [12]byte
	err := twotone.ReadAt(r, start[:], 0)
	switch {
	case err != nil:
	case string(start[:2]) == "\xff\xd8":
		err = f.openJPEG()
	case string(start[:4]) == "RIFF" && string(start[8:]) == "WEBP":
		err = f.openWebP()
	default:
		err = scan.Damagedf("the file does not begin as a JPEG or WebP file does")
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Len returns 1.
func (f *File) Len() int { return 1 }

// Size returns the image's width and height.
func (f *File) Size(int) (width, height int) { return f.width, f.height }

// Page decodes an image of at most two colours.
func (f *File) Page(int) (scan.Page, error) {
	if f.animated {
		return scan.Page{}, scan.NotBilevel("animated")
	}
	picture, err := f.Picture(0)
	if err != nil {
		return scan.Page{}, err
	}
	b, err := bitmap.FromImage(picture.Image)
	if err != nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.spare = picture.Image
		if picture.Image.ColorModel() == color.GrayModel {
			return scan.Page{}, scan.NotBilevel("greyscale")
		}
		return scan.Page{}, scan.NotBilevel("colour")
	}
	b.Resolution, b.Orientation = f.resolution, f.orientation
	return scan.Page{Bitmap: b, Source: f.format}, nil
}

// Picture decodes an image of any colours. An animation is not one.
func (f *File) Picture(int) (picture scan.Picture, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	m := f.spare
	if f.spare = nil; m == nil {
		if m, err = f.decode(); err != nil {
			return scan.Picture{}, err
		}
	}
	return scan.Picture{Image: m, Resolution: f.resolution, Orientation: f.orientation}, nil
}

func (f *File) decode() (m image.Image, err error) {
	if f.animated {
		return nil, scan.Errorf(scan.ErrUnsupported, "an animated WebP is not one picture")
	}
	if err := f.limits.CheckSize(int64(f.width), int64(f.height)); err != nil {
		return nil, err
	}
	if err := f.check(); err != nil {
		return nil, err
	}
	err = f.read(func(r io.Reader) (err error) {
		m, err = f.decoder(r)
		return err
	})
	return m, err
}

// read runs a library's decoder on the file, and gives its error a cause.
func (f *File) read(decoder func(io.Reader) error) error {
	source := &watched{r: io.NewSectionReader(f.r, 0, f.size)}
	err := decoder(bufio.NewReaderSize(source, 64<<10))
	switch {
	case err == nil, errors.Is(err, scan.ErrUnsupported):
		return err
	case source.err != nil:
		return source.err
	case isEnd(err):
		return scan.Damagedf("the image is cut short")
	}
	return scan.Damagedf("%v", err)
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// watched remembers a failure to read, which is no fault of the file.
type watched struct {
	r   io.Reader
	err error
}

func (w *watched) Read(p []byte) (int, error) {
	n, err := w.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}

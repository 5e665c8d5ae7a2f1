package archive

import (
	"io"
	"slices"

	"github.com/bilevel-codec/bilevel/imagecodec"
	"github.com/bilevel-codec/bilevel/internal/bytecodec"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Summary describes an archive.
type Summary struct {
	container.Header
	container.End
	ArchiveSize int64
	// Modelled counts the pages, and Fragments the other images, that a page
	// method coded. The rest of End.Pages is kept as bytes.
	Modelled, Fragments int
	// PackedSize is the size of those bitmaps at a bit a pixel.
	PackedSize int64
	Binarized  bool

	// Only compression knows the next two. Unmodelled is why an image, or the
	// first such page of it, is kept as bytes. HasPages says that a page method
	// applies to the file, even if it made the file grow and was given up.
	Unmodelled error
	HasPages   bool

	pageMethod imagecodec.Method
	byteMethod bytecodec.Method
}

// Method names the method that coded the pages or, without any, the bytes.
func (s *Summary) Method() string {
	if s.Modelled+s.Fragments > 0 {
		return s.pageMethod.String()
	}
	return s.byteMethod.String()
}

func (s *Summary) note(c container.Chunk) {
	switch c := c.(type) {
	case *container.Page:
		if c.Number == scan.Fragment {
			s.Fragments++
		} else {
			s.Modelled++
		}
		s.PackedSize += (int64(c.Width) + 7) / 8 * int64(c.Height)
		s.Binarized = s.Binarized || c.Binarized
		s.pageMethod = max(s.pageMethod, imagecodec.Method(c.Method))
	case *container.Block:
		s.byteMethod = max(s.byteMethod, bytecodec.Method(c.Method))
	}
}

// walk passes each unit before the end to visit, and returns the summary.
func walk(r *container.Reader, visit func(container.Unit) error) (Summary, error) {
	s := Summary{Header: r.Header}
	for {
		u, err := r.Next()
		if err != nil {
			return s, err
		}
		if u.End != nil {
			s.End, s.ArchiveSize = *u.End, r.Offset()
			return s, nil
		}
		if u.Block != nil {
			if err := checkByteMethod(u.Block.Method); err != nil {
				return s, err
			}
			s.note(u.Block)
		}
		for _, p := range u.Group {
			if !slices.Contains(imagecodec.Methods(), imagecodec.Method(p.Method)) {
				return s, unknownPageMethod(p.Method)
			}
			s.note(p)
		}
		if err := visit(u); err != nil {
			return s, err
		}
	}
}

// Inspect reads an archive and checks every chunk, but decodes nothing. It passes
// each page chunk to visit, if that is not nil.
func Inspect(src io.Reader, visit func(*container.Page)) (Summary, error) {
	r, err := container.NewReader(src)
	if err != nil {
		return Summary{}, err
	}
	return walk(r, func(u container.Unit) error {
		for i := 0; visit != nil && i < len(u.Group); i++ {
			visit(u.Group[i])
		}
		return nil
	})
}

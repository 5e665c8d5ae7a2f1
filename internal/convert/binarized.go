package convert

import (
	"context"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// CompressBinarized archives the pages of a file that has a grey or colour one,
// and so loses detail. Any other file is compressed as usual, and loses nothing.
func CompressBinarized(ctx context.Context, dst io.Writer, file *io.SectionReader, o *Options) (archive.Summary, error) {
	s, err := Open(ctx, "", file, o)
	if errors.Is(err, scan.ErrLimit) {
		return archive.Summary{}, err
	}
	if err == nil {
		defer s.Close()
	}
	if err != nil || s.archive != nil || !s.hasPicture() {
		return archive.Compress(ctx, dst, file, &o.Options)
	}
	as := s.Format
	if format.Extension(as) == "" {
		as = scan.TIFF
	}
	w, err := archive.NewWriter(ctx, dst, as, &o.Options)
	if err != nil {
		return archive.Summary{}, err
	}
	defer w.Abandon()
	w.OriginalSize = file.Size()
	err = s.Read(ctx, s.All(), func(r Result) error {
		if r.Err != nil {
			return scan.PageError(r.Number, r.Err)
		}
		return w.WritePage(r.Page)
	})
	if err == nil {
		err = w.Close()
	}
	return w.Summary(), err
}

func (s *Source) hasPicture() bool {
	for i := range s.Len() {
		if _, err := s.doc.Page(i); errors.Is(err, scan.ErrNotBilevel) {
			return true
		}
	}
	return false
}

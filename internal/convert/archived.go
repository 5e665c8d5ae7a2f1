package convert

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

func (s *source) openArchive(ctx context.Context, file *io.SectionReader) (err error) {
	// The context can stop the work, so it needs no bound that the user did not set.
	o := s.options.Options
	if o.Limits.MaxTemporary <= 0 {
		o.Limits.MaxTemporary = math.MaxInt64
	}
	// The index lets a reader pass over damage. That is right for a few pages,
	// but a conversion must not call a damaged archive sound.
	smallest, largest := int64(math.MaxInt64), int64(0)
	summary, err := archive.Inspect(cancellable{ctx, spool.FromStart(file)}, func(p *container.Page) {
		smallest, largest = min(smallest, p.Pixels()), max(largest, p.Pixels())
	})
	switch {
	case err == nil:
		switch summary.Format {
		case scan.PNM, scan.PNG, scan.BMP:
			s.plain = summary.Modelled == summary.Pages
		case scan.TIFF:
			// In the first release's archives, a page of under half another's area may be a thumbnail.
			s.plain = summary.Modelled == summary.Pages && smallest >= largest/2
		}
		s.plain, s.joined = s.plain && summary.Joined == 0, summary.Joined > 0
		s.archive, err = archive.Open(ctx, file, &o)
	case s.options.Salvage && errors.Is(err, scan.ErrDamaged):
		s.damage = err
		s.archive, err = archive.Salvage(ctx, file, &o)
	}
	if err != nil {
		return err
	}
	s.doc, s.format = s.archive, s.archive.Header.Format
	return nil
}

// preferOriginal makes an intact archive read as the file in it would, with its
// notices, its thumbnails and, if they are wanted, its tags. That costs restoring
// all of it, and so is done only where it could make a difference.
func (s *source) preferOriginal(tags bool) error {
	restorable := s.archive != nil && (s.joined || s.archive.Header.Kind == container.Exact) && s.damage == nil
	if !restorable || s.plain && (!tags || s.format != scan.TIFF) {
		return nil
	}
	doc, err := s.archive.Original()
	switch {
	case err == nil && doc.Len() == s.doc.Len():
		s.doc = doc
	case s.options.Salvage && errors.Is(err, scan.ErrDamaged):
		s.damage = err
	default:
		return err
	}
	return nil
}

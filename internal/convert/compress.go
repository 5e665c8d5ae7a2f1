package convert

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// Compress writes an archive of any file, and tells of anything short of modelled
// and byte for byte.
func Compress(ctx context.Context, dst io.Writer, src io.Reader, o *Options) (out Outcome, err error) {
	defer queue.Recover(&err)
	if o.Binarize != nil {
		return compressBinarized(ctx, dst, src, o)
	}
	return compressWhole(ctx, dst, src, o)
}

func compressWhole(ctx context.Context, dst io.Writer, src io.Reader, o *Options) (Outcome, error) {
	s, err := archive.Compress(ctx, dst, src, &o.Options)
	switch n := (notifier{notify: o.Notify}); {
	case err != nil:
	case s.Kind == container.Rewritten:
		n.sayf(Rewritten, nil, "will come back with the same pixels and metadata, but not the same bytes")
	case s.Unmodelled == nil:
	case s.Modelled+s.Fragments > 0:
		n.sayf(Unmodelled, s.Unmodelled, "partly kept as ordinary bytes: %v", s.Unmodelled)
	default:
		n.sayf(Unmodelled, s.Unmodelled, "kept exactly, as an ordinary file: %v", s.Unmodelled)
	}
	return Outcome{Summary: s}, err
}

// compressBinarized archives the pages of a file that has a grey or colour one, and
// so loses detail. Any other file is compressed as usual, and loses nothing. So is a
// bundle, whose other members would be lost: an office document is a zip with pictures.
func compressBinarized(ctx context.Context, dst io.Writer, src io.Reader, o *Options) (out Outcome, err error) {
	held := newHolder(o)
	defer held.end(&err)
	file, err := held.hold(ctx, src)
	if err != nil {
		return Outcome{}, err
	}
	o = held.rest(*o)
	all := Options{Options: o.strict().Options, Binarize: o.Binarize, ImagesOnly: o.ImagesOnly}
	if o.Count != nil {
		all.Count = func(done, total int64) {
			o.Count(int64(float64(file.Size())*(float64(done)/float64(total))), file.Size())
		}
	}
	d, err := OpenDocument(ctx, &all, []Input{{Reader: spool.FromStart(file), Optional: true}})
	if errors.Is(err, scan.ErrLimit) {
		return Outcome{}, unnamed(err)
	}
	if err != nil {
		return compressWhole(ctx, dst, file, o)
	}
	defer d.Close()
	d.options.Notify = o.Notify // only now, since a file that was passed over is still compressed
	t, binarizes := Target{archive: true, originalSize: file.Size()}, false
	err = d.with(ctx, d.inputs[0], func(s *source) error {
		t.format, binarizes = cmp.Or(restoredAs(s.format), scan.TIFF), s.archive == nil && s.hasPicture()
		return nil
	})
	if err != nil || !binarizes {
		return compressWhole(ctx, dst, file, o)
	}
	out, err = d.Convert(ctx, dst, t)
	return out, unnamed(err)
}

// restoredAs returns a format if the first release can write an archive's pages in
// it, and otherwise scan.Other.
func restoredAs(f scan.Format) scan.Format {
	switch f {
	case scan.PNM, scan.PNG, scan.BMP, scan.TIFF, scan.PDF:
		return f
	}
	return scan.Other
}

// unnamed is for a job of one input, whose caller knows which that is.
func unnamed(err error) error {
	if named, ok := errors.AsType[*InputError](err); ok {
		return named.Err
	}
	return err
}

// hasPicture passes over thumbnails, which are not worth losing the file's bytes for.
func (s *source) hasPicture() bool {
	for i := range s.doc.Len() {
		if _, err := s.doc.Page(i); errors.Is(err, scan.ErrNotBilevel) && !s.thumbnail(i) {
			return true
		}
	}
	return false
}

package convert

import (
	"context"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// Decompress writes the file that an archive holds, and tells of anything in the
// archive that the file does not hold.
func Decompress(ctx context.Context, dst io.Writer, src io.Reader, o *Options) (out Outcome, err error) {
	defer queue.Recover(&err)
	n := notifier{notify: o.Notify}
	file, seekable := spool.Section(src)
	if seekable {
		src = file
	}
	var seen traits // the format is known only afterwards
	visiting := o.Options
	visiting.Visit = func(p *container.Page) { seen |= traitsOf(p.Attributes) }
	if out.Summary, err = archive.Decompress(ctx, dst, src, &visiting); err != nil {
		return out, err
	}
	if out.Kind == container.Pages {
		noteChanges(&n, out.Format, seen)
	}
	// Bytes, PBM images and gzip members may all follow one another.
	if f := out.Format; out.Joined > 0 && (out.Kind != container.Exact || out.Pages > 0) && f != scan.PNM && f != scan.Gzip {
		kind := Loss
		if out.Kind == container.Exact {
			kind = Remark // every byte is there
		}
		n.sayf(kind, nil, "it is several archives, whose files follow one another, and most programs read only the first; a conversion makes one file of them")
	}
	if seekable && o.Salvage {
		err = noteDamageBehind(ctx, &n, file)
	}
	out.Lossy = n.lossy
	return out, err
}

// noteDamageBehind tells of the damage that salvaging has passed over in an archive
// that gave its file back.
func noteDamageBehind(ctx context.Context, n *notifier, file *io.SectionReader) error {
	_, err := archive.Inspect(cancellable{ctx, spool.FromStart(file)}, nil)
	if errors.Is(err, scan.ErrDamaged) {
		n.sayf(Remark, err, "%v; the file itself is whole", err)
		return nil
	}
	return err
}

// Verify decodes an archive and, unless original is nil, checks that it gives that
// file back. Without an original, the file is written to discard.
func Verify(ctx context.Context, discard io.Writer, src, original io.Reader, o *Options) (out Outcome, err error) {
	defer queue.Recover(&err)
	if original == nil && !o.Salvage {
		out.Summary, err = archive.Decompress(ctx, discard, src, &o.Options)
		return out, err
	}
	held := newHolder(o)
	defer held.end(&err)
	file, err := held.hold(ctx, src)
	if err != nil {
		return out, err
	}
	if original == nil {
		out.Summary, err = archive.Decompress(ctx, discard, spool.FromStart(file), &held.rest(*o).Options)
	} else {
		var want *io.SectionReader
		if want, err = held.hold(ctx, original); err == nil {
			out.Summary, err = archive.Compare(ctx, file, want, &held.rest(*o).Options)
		}
	}
	if err == nil && o.Salvage {
		err = noteDamageBehind(ctx, &notifier{notify: o.Notify}, file)
	}
	return out, err
}

package archive

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// ErrDiffers means that an intact archive holds another file than the one given.
var ErrDiffers = errors.New("the archive does not give this file back")

// Compare decodes an archive and checks that it gives the original back: the
// same bytes or, if it is Rewritten, the same pixels and metadata.
func Compare(ctx context.Context, archive, original *io.SectionReader, o *Options) (s Summary, err error) {
	defer queue.Recover(&err)
	r, err := container.NewReader(spool.FromStart(archive))
	if err != nil {
		return s, err
	}
	switch r.Header.Kind {
	case container.Exact:
		s, err = Decompress(ctx, newMatcher(original), spool.FromStart(archive), o)
		if err == nil && s.Size != original.Size() {
			err = ErrDiffers
		}
		return s, err
	case container.Rewritten:
		restored := spool.Spool{Space: spool.NewSpace(ctx, o.Limits.MaxTemporary)}
		defer restored.Close()
		if s, err = Decompress(ctx, &restored, spool.FromStart(archive), o); err != nil {
			return s, err
		}
		if s.Joined > 0 {
			return s, ErrDiffers
		}
		return s, samePages(s.Format, restored.Reader(), original, o.Limits)
	}
	return s, ErrDiffers
}

// matcher is a writer that takes only the bytes of want.
type matcher struct {
	want io.Reader
	left int64
	buf  []byte
}

func newMatcher(want *io.SectionReader) *matcher {
	return &matcher{spool.FromStart(want), want.Size(), make([]byte, min(want.Size()+1, copySize))}
}

func (m *matcher) Write(p []byte) (int, error) {
	for piece := range slices.Chunk(p, len(m.buf)) {
		n, err := fill(m.want, m.buf[:len(piece)])
		if err != nil {
			return 0, err
		}
		if !bytes.Equal(m.buf[:n], piece) {
			return 0, ErrDiffers
		}
	}
	m.left -= int64(len(p))
	return len(p), nil
}

func samePages(f scan.Format, restored, original *io.SectionReader, limits scan.Limits) error {
	got, err := open(f, restored, limits)
	if err != nil {
		return err
	}
	want, _ := open(f, original, limits)
	if d, ok := want.(scan.Rewritable); !ok || !d.Rewritable() || got.Len() != want.Len() {
		return ErrDiffers
	}
	for i := range want.Len() {
		a, errA := got.Page(i)
		b, errB := want.Page(i)
		if err := errors.Join(errA, errB); err != nil {
			return scan.PageError(i, err)
		}
		if a.Width != b.Width || a.Attributes != b.Attributes || !bytes.Equal(a.Pix, b.Pix) || !bytes.Equal(a.Metadata, b.Metadata) {
			return ErrDiffers
		}
	}
	return nil
}

package convert

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/bilevel-codec/bilevel/internal/spool"
)

// holder gives random access to the inputs of one job, by copying those that are streams.
type holder struct {
	limit  int64
	space  *spool.Space
	spools []*spool.Spool
	// fault is the first error of a read. A parser may take one for damage and work
	// round it, and so give a wrong result for a sound file.
	fault atomic.Pointer[error]
}

func newHolder(o *Options) *holder {
	return &holder{limit: o.Limits.MaxTemporary, space: spool.NewSpace(context.Background(), o.Limits.MaxTemporary)}
}

// hold returns the rest of r.
func (h *holder) hold(ctx context.Context, r io.Reader) (*io.SectionReader, error) {
	if file, ok := spool.Section(r); ok {
		return h.watch(file), nil
	}
	h.spools = append(h.spools, &spool.Spool{Space: h.space})
	file, err := h.spools[len(h.spools)-1].Hold(cancellable{ctx, r})
	if err != nil {
		return nil, err
	}
	return h.watch(file), nil
}

// watch returns a reader of the same bytes whose errors the holder remembers.
func (h *holder) watch(file *io.SectionReader) *io.SectionReader {
	return io.NewSectionReader(watched{file, h}, 0, file.Size())
}

type watched struct {
	file   io.ReaderAt
	holder *holder
}

func (w watched) ReadAt(p []byte, offset int64) (int, error) {
	n, err := w.file.ReadAt(p, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		fault := err
		w.holder.fault.CompareAndSwap(nil, &fault)
	}
	return n, err
}

// err returns the first error of a read, or nil.
func (h *holder) err() error {
	if fault := h.fault.Load(); fault != nil {
		return *fault
	}
	return nil
}

// end frees the copies, and makes an error of a read the job's.
func (h *holder) end(err *error) {
	_ = h.close() // they were only read
	*err = cmp.Or(h.err(), *err)
}

// rest returns the options with only the temporary space that the copies leave.
func (h *holder) rest(o Options) *Options {
	for i := 0; h.limit > 0 && i < len(h.spools); i++ {
		o.Limits.MaxTemporary = max(o.Limits.MaxTemporary-h.spools[i].Size(), 1)
	}
	return &o
}

func (h *holder) close() (err error) {
	for _, s := range h.spools {
		err = errors.Join(err, s.Close())
	}
	return err
}

// cancellable is a reader that fails once its context is done.
type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

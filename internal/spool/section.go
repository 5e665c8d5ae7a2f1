package spool

import (
	"context"
	"io"
	"os"
)

// Section returns what is left of r, if r can be read at any offset, and moves r
// to its end as reading it would.
func Section(r io.Reader) (*io.SectionReader, bool) {
	type seekable interface {
		io.ReaderAt
		io.Seeker
	}
	s, ok := r.(seekable)
	if !ok {
		return nil, false
	}
	if f, ok := r.(*os.File); ok {
		// Files under /proc and /sys claim a size that they do not have.
		info, err := f.Stat()
		if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
			return nil, false
		}
		if n, _ := f.ReadAt(make([]byte, 2), info.Size()-1); n != 1 {
			return nil, false
		}
	}
	start, err := s.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, false
	}
	end, err := s.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, false
	}
	return io.NewSectionReader(s, start, max(end-start, 0)), true
}

// FromStart returns a reader of the same bytes that neither heeds nor moves r's position.
func FromStart(r *io.SectionReader) *io.SectionReader { return io.NewSectionReader(r, 0, r.Size()) }

// Cancellable returns a reader of the same bytes that fails once ctx is done, and
// so stops whatever is parsing them.
func Cancellable(ctx context.Context, r *io.SectionReader) *io.SectionReader {
	return io.NewSectionReader(cancellable{ctx, r}, 0, r.Size())
}

type cancellable struct {
	ctx context.Context
	r   io.ReaderAt
}

func (c cancellable) ReadAt(p []byte, offset int64) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.ReadAt(p, offset)
}

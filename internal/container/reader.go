package container

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Reader reads an archive from start to end, and checks that its chunks belong
// together.
type Reader struct {
	Header Header
	// StopAtEnd leaves the index, and anything after it, unread and unchecked.
	StopAtEnd bool

	frames frames
	index  indexer
	order  order
}

// NewReader reads the header.
func NewReader(r io.Reader) (*Reader, error) {
	cr := &Reader{frames: frames{r: bufio.NewReader(r)}}
	var err error
	cr.Header, err = cr.frames.header()
	cr.order.kind = cr.Header.Kind
	return cr, err
}

// Offset is the number of bytes read so far.
func (r *Reader) Offset() int64 { return r.frames.offset }

// Unit is what can be decoded alone, or the archive's end. One field is set.
type Unit struct {
	Group []*Page
	Block *Block
	End   *End
}

// Next returns the next unit. When that is the End, the rest of the input has
// been read and checked too.
func (r *Reader) Next() (Unit, error) {
	start := r.Offset()
	c, err := r.frames.chunk()
	if err != nil {
		return Unit{}, err
	}
	switch c := c.(type) {
	case *Page:
		group, err := r.frames.group(c)
		if err != nil {
			return Unit{}, err
		}
		return Unit{Group: group}, r.count(group, start)
	case *Block:
		if r.Header.Kind != Exact {
			return Unit{}, scan.Damagedf("an archive of pages holds a block of bytes")
		}
		return Unit{Block: c}, nil
	default:
		end, _ := c.(*End)
		return Unit{End: end}, r.finish(end, start)
	}
}

func (r *Reader) count(group []*Page, start int64) error {
	for _, p := range group {
		if err := r.order.page(p); err != nil {
			return err
		}
		r.index.add(p, start)
	}
	return nil
}

func (r *Reader) finish(e *End, start int64) error {
	if err := r.order.end(e); err != nil || r.StopAtEnd {
		return err
	}
	if e.indexed {
		tag, body, err := r.frames.next()
		if err != nil {
			return err
		}
		if tag != indexTag || !bytes.Equal(body, r.index.encode(start)) {
			return scan.Damagedf("the archive's index does not match its pages")
		}
	}
	_, err := r.frames.r.Peek(1)
	if err == nil {
		return scan.Damagedf("other data follows the archive's end at byte %d", r.Offset())
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// FirstChunk reads the header and one chunk.
func FirstChunk(r io.Reader) (Chunk, error) {
	cr, err := NewReader(r)
	if err != nil {
		return nil, err
	}
	return cr.frames.chunk()
}

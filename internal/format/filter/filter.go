// Package filter decodes PDF's simple stream filters (ISO 32000, 7.4), and makes
// the very same bytes again from a record of their writer's habits. PNG shares
// the row filters. docs/spec/filters.md gives the layouts of the records.
package filter

import (
	"bufio"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/spool"
)

// batch is about how many bytes are decoded or encoded at a time.
const batch = 8 << 10

// decoder is a filter's way from outer bytes to inner ones.
type decoder interface {
	// decode appends the next few inner bytes, and returns io.EOF with the last.
	decode(dst []byte, src *source) ([]byte, error)
}

// source is the outer bytes of a stream.
type source struct {
	r      *bufio.Reader
	offset int64
	length int64 // of the stream so far, without white space or spare bits at its end
}

func (s *source) readByte() (byte, error) {
	c, err := s.r.ReadByte()
	if err == nil {
		s.offset++
	}
	return c, err
}

// readFull fills p, or returns io.EOF with what there is.
func (s *source) readFull(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var got int
		got, err = s.r.Read(p[n:])
		n += got
	}
	s.offset += int64(n)
	return n, err
}

// accept makes all that has been read part of the stream.
func (s *source) accept() { s.length = s.offset }

// reader reads a stream's inner bytes.
type reader struct {
	decoder
	src            source
	buffer, unread []byte
	err            error
}

func newReader(d decoder, r io.Reader) *reader {
	return &reader{decoder: d, src: source{r: bufio.NewReader(r)}}
}

func (r *reader) fill() {
	r.buffer = r.buffer[:0]
	for r.err == nil && len(r.buffer) < batch {
		r.buffer, r.err = r.decode(r.buffer, &r.src)
	}
	r.unread = r.buffer
}

func (r *reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if r.fill(); len(r.unread) == 0 {
			return 0, r.err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// unwrap is Unwrap of a scan.Coding.
func unwrap(d decoder, inner io.Writer, outer *io.SectionReader) (int64, error) {
	r := newReader(d, spool.FromStart(outer))
	for r.err == nil {
		r.fill()
		if _, err := inner.Write(r.buffer); err != nil {
			return 0, err
		}
	}
	if !errors.Is(r.err, io.EOF) {
		return 0, r.err
	}
	return r.src.length, nil
}

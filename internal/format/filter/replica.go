package filter

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/format/record"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// encoder is a filter's way from inner bytes to outer ones. Its choices must not
// depend on how the inner bytes are cut into writes, so each step sees the same
// number of them unless fewer are left.
type encoder interface {
	// begin codes the filter's parameters, and returns that number.
	begin(r *replica) (sight int)
	// step codes the start of p, and returns how many bytes that was.
	step(r *replica, p []byte) int
	end(r *replica)
}

// replica drives an encoder, which either follows an original and records its
// choices, or replays them and writes.
type replica struct {
	*record.Coder
	encoder
	sight    int
	waiting  []byte        // inner bytes
	original *bufio.Reader // while recording
	w        io.Writer     // while replaying
	out      []byte
	err      error // from the original or w
}

// recordOf is Record of a scan.Coding.
func recordOf(e encoder, outer, inner *io.SectionReader) ([]byte, error) {
	r := &replica{Coder: record.NewRecorder(), encoder: e, original: bufio.NewReaderSize(spool.FromStart(outer), 2*longestLine)}
	r.sight = e.begin(r)
	if _, err := io.Copy(r, spool.FromStart(inner)); err != nil {
		return nil, err
	}
	if r.finish(); len(r.peek(1)) > 0 {
		r.Reject()
	}
	if err := r.fault(); err != nil {
		return nil, err
	}
	return r.Finish(), nil
}

// wrap is a scan.WrapFunc.
func wrap(e encoder, outer io.Writer, data []byte) io.WriteCloser {
	r := &replica{Coder: record.NewPlayer(data), encoder: e, w: outer}
	r.sight = e.begin(r)
	return r
}

func (r *replica) fault() error {
	if r.err != nil {
		return r.err
	}
	return r.Err()
}

func (r *replica) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0 && r.fault() == nil; {
		n := min(len(rest), batch)
		r.waiting, rest = append(r.waiting, rest[:n]...), rest[n:]
		if len(r.waiting) >= r.sight+batch {
			r.advance(r.sight)
		}
	}
	if err := r.fault(); err != nil {
		return 0, err
	}
	return len(p), nil
}

// advance codes while at least that many bytes are waiting.
func (r *replica) advance(least int) {
	p := r.waiting
	for len(p) >= least && r.fault() == nil {
		p = p[r.step(r, p[:min(len(p), r.sight)]):]
	}
	r.waiting = append(r.waiting[:0], p...)
}

func (r *replica) finish() {
	if r.advance(1); r.fault() == nil {
		r.end(r)
	}
}

func (r *replica) Close() error {
	r.finish()
	if r.flush(); r.err != nil {
		return r.err
	}
	return r.Coder.Close()
}

// peek returns up to n of the original's next bytes, and none while replaying.
func (r *replica) peek(n int) []byte {
	if r.original == nil {
		return nil
	}
	p, err := r.original.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return p
}

// next returns the original's next byte, or -1.
func (r *replica) next() int {
	if p := r.peek(1); len(p) > 0 {
		return int(p[0])
	}
	return -1
}

// put makes the next outer bytes.
func (r *replica) put(p ...byte) {
	if r.original == nil {
		if r.out = append(r.out, p...); len(r.out) >= batch {
			r.flush()
		}
		return
	}
	for len(p) > 0 {
		n := min(len(p), longestLine)
		if !bytes.Equal(r.peek(n), p[:n]) {
			r.Reject()
			return
		}
		r.original.Discard(n) //nolint:errcheck // they have been peeked
		p = p[n:]
	}
}

func (r *replica) flush() {
	if r.fault() == nil {
		_, r.err = r.w.Write(r.out)
	}
	r.out = r.out[:0]
}

func is(yes bool) record.Context {
	if yes {
		return 1
	}
	return 0
}

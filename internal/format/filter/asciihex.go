package filter

import (
	"bytes"
	"errors"
	"io"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// ASCIIHex is the [scan.Coding] of a byte as two hexadecimal digits (7.4.2).
type ASCIIHex struct{}

// Kind returns scan.ASCIIHex.
func (ASCIIHex) Kind() scan.CodingKind { return scan.ASCIIHex }

// NewReader returns a reader of the decoded bytes.
func (a ASCIIHex) NewReader(r io.Reader) io.Reader { return newReader(a, r) }

// Unwrap decodes the stream at the start of outer, and returns its length.
func (a ASCIIHex) Unwrap(inner io.Writer, outer *io.SectionReader) (int64, error) {
	return unwrap(a, inner, outer)
}

// Record notes the stream's lines, the case of its letters and its end.
func (ASCIIHex) Record(outer, inner *io.SectionReader) ([]byte, error) {
	e := new(hexEncoder)
	if _, err := io.Copy(&e.cases, spool.FromStart(outer)); err != nil {
		return nil, err
	}
	return recordOf(e, outer, inner)
}

// WrapASCIIHex is the [scan.WrapFunc] of [ASCIIHex].
func WrapASCIIHex(outer io.Writer, record []byte) io.WriteCloser {
	return wrap(new(hexEncoder), outer, record)
}

func (ASCIIHex) decode(dst []byte, src *source) ([]byte, error) {
	var v byte
	for i := range 2 {
		c, err := src.readChar()
		if err == nil {
			src.accept()
		}
		switch {
		case c == '>' || errors.Is(err, io.EOF):
			return append(dst, v<<4)[:len(dst)+i], io.EOF
		case err != nil:
			return dst, err
		case c-'0' < 10:
			v = v<<4 | (c - '0')
		case (c|0x20)-'a' < 6:
			v = v<<4 | ((c | 0x20) - 'a' + 10)
		default:
			return dst, scan.Damagedf("hexadecimal data holds the character %q", c)
		}
	}
	return append(dst, v), nil
}

// cases notes which letters are written to it.
type cases struct{ lower, upper bool }

func (c *cases) Write(p []byte) (int, error) {
	c.lower = c.lower || bytes.ContainsAny(p, "abcdef")
	c.upper = c.upper || bytes.ContainsAny(p, "ABCDEF")
	return len(p), nil
}

type hexEncoder struct {
	lines
	cases    cases
	wasLower bool
}

func (e *hexEncoder) begin(r *replica) int {
	e.cases = cases{r.Bit(ctxCase, e.cases.lower), r.Bit(ctxCase+1, e.cases.upper)}
	e.wasLower = e.cases.lower
	return 2 // to know the last byte
}

func (e *hexEncoder) step(r *replica, p []byte) int {
	e.digit(r, p[0]>>4, true)
	if len(p) > 1 || p[0]&15 != 0 || !r.Bit(ctxShortForm, r.nextChar() != '0') {
		e.digit(r, p[0]&15, false)
	}
	return 1
}

func (e *hexEncoder) digit(r *replica, v byte, first bool) {
	if v >= 10 && e.cases.lower && e.cases.upper {
		e.wasLower = r.Bit(ctxCase+2+is(e.wasLower), r.nextChar() >= 'a')
	}
	c := "0123456789ABCDEF"[v]
	if e.wasLower {
		c |= 0x20
	}
	e.put(r, c, first)
}

func (e *hexEncoder) end(r *replica) { e.lines.end(r, ">") }

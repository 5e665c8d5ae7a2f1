package pnm

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// A kind is the digit of a magic number.
type kind byte

const (
	plainPBM kind = iota + 1
	plainPGM
	plainPPM
	rawPBM
	rawPGM
	rawPPM
	pam
)

func (k kind) plain() bool   { return k <= plainPPM }
func (k kind) bilevel() bool { return k == plainPBM || k == rawPBM }

func (k kind) channels() int {
	if k == plainPPM || k == rawPPM {
		return 3
	}
	return 1
}

type header struct {
	kind                  kind
	width, height, maxval int
}

// depth is the bits of a pixel in the raw form.
func (h header) depth() int {
	switch {
	case h.kind.bilevel():
		return 1
	case h.maxval < 256:
		return 8 * h.kind.channels()
	}
	return 16 * h.kind.channels()
}

// rowBytes is the length of a row in the raw form.
func (h header) rowBytes() int64 { return (int64(h.width)*int64(h.depth()) + 7) >> 3 }

// standard returns the header as netpbm writes it.
func (h header) standard() []byte {
	b := append(make([]byte, 0, 32), 'P', '0'+byte(h.kind), '\n')
	b = append(strconv.AppendInt(b, int64(h.width), 10), ' ')
	b = append(strconv.AppendInt(b, int64(h.height), 10), '\n')
	if !h.kind.bilevel() {
		b = append(strconv.AppendInt(b, int64(h.maxval), 10), '\n')
	}
	return b
}

// end is what a scanner reads at the end of the file, or after an error.
const end = -1

// scanner reads the text of a file.
type scanner struct {
	r      io.ReaderAt
	size   int64
	buffer []byte
	start  int64 // the offset of buffer[0]
	next   int
	err    error
}

// A scanner's first read is sized for a header, and the others for plain pixels.
const (
	firstRead = 256
	laterRead = 64 << 10
)

func (s *scanner) offset() int64 { return s.start + int64(s.next) }

// seek goes on to a later offset. After a long jump, only a header is likely to be read.
func (s *scanner) seek(offset int64) {
	const longJump = 4 << 10
	switch {
	case offset-s.start <= int64(len(s.buffer)):
		s.next = int(offset - s.start)
		return
	case offset-s.offset() > longJump:
		s.buffer = nil
	}
	s.start, s.next, s.buffer = offset, 0, s.buffer[:0]
}

func (s *scanner) peek() int {
	if s.next < len(s.buffer) {
		return int(s.buffer[s.next])
	}
	return s.refill()
}

func (s *scanner) refill() int {
	want := int64(laterRead)
	if s.buffer == nil {
		want = firstRead
	}
	s.start, s.next = s.offset(), 0
	n := int(max(0, min(want, s.size-s.start)))
	if cap(s.buffer) < n {
		s.buffer = make([]byte, n)
	}
	s.buffer = s.buffer[:n]
	if n > 0 && s.err == nil {
		s.err = twotone.ReadAt(s.r, s.buffer, s.start)
	}
	if n == 0 || s.err != nil {
		s.buffer = s.buffer[:0]
		return end
	}
	return int(s.buffer[0])
}

// accept passes over the next byte if it is c.
func (s *scanner) accept(c int) bool {
	if s.peek() != c {
		return false
	}
	s.next++
	return true
}

func isSpace(c int) bool { return c == ' ' || '\t' <= c && c <= '\r' }
func isDigit(c int) bool { return '0' <= c && c <= '9' }

// gap passes over white space and comments, and appends as much of them to kept
// as it has room for.
func (s *scanner) gap(kept []byte) []byte {
	for comment := false; ; s.next++ {
		c := s.peek()
		comment = c == '#' || comment && c != '\n' && c != '\r'
		if c == end || !comment && !isSpace(c) {
			return kept
		}
		if len(kept) < cap(kept) {
			kept = append(kept, byte(c))
		}
	}
}

var errNoNumber = errors.New("no number")

// number reads a decimal number, after any gap. A huge one reads as MaxInt32.
func (s *scanner) number() (int, error) {
	s.gap(nil)
	if !isDigit(s.peek()) {
		return 0, errNoNumber
	}
	var n int64
	for c := s.peek(); isDigit(c); c = s.peek() {
		n = min(n*10+int64(c-'0'), math.MaxInt32)
		s.next++
	}
	return int(n), nil
}

// magic reads a magic number, or returns 0. A text editor may have put a
// byte-order mark before it.
func (s *scanner) magic() kind {
	if s.accept(0xef) && (!s.accept(0xbb) || !s.accept(0xbf)) || !s.accept('P') {
		return 0
	}
	for k := plainPBM; k <= pam; k++ {
		if s.accept('0' + int(k)) {
			return k
		}
	}
	return 0
}

// header reads what follows the magic number, up to the first pixel.
func (s *scanner) header(k kind) (header, error) {
	if k == pam {
		return header{}, scan.Errorf(scan.ErrUnsupported, "PAM images (P7) are not supported; convert with pamtopnm")
	}
	h := header{kind: k, maxval: 1}
	firstGap := s.gap(make([]byte, 0, 2))
	fields := []*int{&h.width, &h.height, &h.maxval}
	if k.bilevel() {
		fields = fields[:2]
	}
	for i, field := range fields {
		var err error
		if *field, err = s.number(); err != nil {
			return header{}, scan.Damagedf("the header has no %s", [...]string{"width", "height", "maximum value"}[i])
		}
	}
	if h.maxval < 1 || h.maxval > 0xffff {
		return header{}, scan.Damagedf("the maximum value %d is not from 1 to 65535", h.maxval)
	}
	if k.plain() {
		s.gap(nil)
		return h, nil
	}
	// One white-space byte ends a raw header. It may be the end of a comment.
	if s.peek() == '#' {
		for c := s.peek(); c != '\n' && c != '\r' && c != end; c = s.peek() {
			s.next++
		}
	}
	c := s.peek()
	if !isSpace(c) {
		return header{}, scan.Damagedf("the header does not end in white space")
	}
	s.next++
	bareCR := bytes.HasPrefix(firstGap, []byte("\r")) && !bytes.Equal(firstGap, []byte("\r\n"))
	if c == '\r' && !bareCR && s.peek() == '\n' && !s.imageEndsWell(h) {
		s.next++
	}
	return h, nil
}

// imageEndsWell reports whether raw pixels that start here would be followed by
// the end of the file or another image. If not, an LF here belongs to the header's
// CR, though the letter of the format makes it pixels.
func (s *scanner) imageEndsWell(h header) bool {
	if h.width > scan.MaxSide || h.height > scan.MaxSide {
		return true
	}
	after := scanner{r: s.r, size: s.size, start: s.offset() + h.rowBytes()*int64(h.height)}
	const longestMagic = 5
	if at := after.start - s.start; at+longestMagic <= int64(len(s.buffer)) {
		after.buffer = s.buffer[at:]
	}
	return after.start >= s.size || after.magic() != 0
}

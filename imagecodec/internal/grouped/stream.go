package grouped

import (
	"encoding/binary"
	"errors"

	"github.com/bilevel-codec/bilevel/entropy/huffman"
)

// These two streams make room for a whole row at once, so that a word takes one
// store or one load, and no branch. A byte's highest bit comes first.

var errLeftOver = errors.New("there is data after the last row")

// writer appends bits to a slice.
type writer struct {
	data    []byte // written up to next, and room beyond
	next    uint
	pending uint64 // its lowest bits are those of the byte at next
	count   uint   // of those bits
}

func newWriter(dst []byte) writer { return writer{data: dst[:cap(dst)], next: uint(len(dst))} }

// reserve makes room for that many bytes.
func (w *writer) reserve(n int) {
	if need := int(w.next) + n + 9; need > len(w.data) {
		data := make([]byte, max(need, len(w.data)+len(w.data)/2))
		copy(data, w.data)
		w.data = data
	}
}

// write adds 1 to 56 bits.
func (w *writer) write(word uint64, length uint) {
	w.pending, w.count = w.pending<<(length&63)|word, w.count+length
	binary.BigEndian.PutUint64(w.data[w.next:w.next+8], w.pending<<(-w.count&63))
	w.next, w.count = w.next+w.count>>3, w.count&7
}

// bytes returns all that was written, with zeros filling the last byte.
func (w *writer) bytes() []byte { return w.data[:w.next+(w.count+7)>>3] }

// reader takes bits from a slice.
type reader struct {
	data   []byte
	bit    uint // in data
	padded int  // how many zeros were added to the end of data
}

// reserve makes it safe to read that many bytes, or to run that far past the end.
// It returns an error if that has already happened.
func (r *reader) reserve(n int) error {
	r.data, r.bit = r.data[r.bit>>3:], r.bit&7
	if r.remaining() < 0 {
		return huffman.ErrTruncated
	}
	if n += 9; len(r.data) < n {
		rest := r.data[:len(r.data)-r.padded]
		r.data, r.padded = make([]byte, len(rest)+n), n
		copy(r.data, rest)
	}
	return nil
}

// remaining returns the number of bytes of which no bit has been read.
func (r *reader) remaining() int { return len(r.data) - r.padded - int((r.bit+7)>>3) }

// ahead returns the next 57 bits or more, the first highest.
func (r *reader) ahead() uint64 { return bitsAt(r.data, r.bit) }

func bitsAt(data []byte, bit uint) uint64 {
	return binary.BigEndian.Uint64(data[bit>>3:bit>>3+8]) << (bit & 7)
}

// finish returns an error unless the data has been used up.
func (r *reader) finish() error {
	switch n := r.remaining(); {
	case n < 0:
		return huffman.ErrTruncated
	case n > 0:
		return errLeftOver
	}
	return nil
}

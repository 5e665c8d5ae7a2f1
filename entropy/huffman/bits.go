package huffman

import "encoding/binary"

// A Writer appends bits to a slice. Its zero value starts an empty one.
type Writer struct {
	out   []byte
	bits  uint64 // the low count bits wait to be appended
	count uint
}

// NewWriter returns a Writer that appends to dst.
func NewWriter(dst []byte) *Writer { return &Writer{out: dst} }

// WriteBits writes a value in n bits, from 0 to 32. The value must fit in them.
func (w *Writer) WriteBits(value uint32, n int) {
	w.bits = w.bits<<(n&63) | uint64(value)
	if w.count += uint(n); w.count >= 32 {
		w.count -= 32
		w.out = binary.BigEndian.AppendUint32(w.out, uint32(w.bits>>(w.count&63)))
	}
}

// Bytes fills the last byte with zeros, and returns the slice.
func (w *Writer) Bytes() []byte {
	w.WriteBits(0, int(-w.count&7))
	for ; w.count > 0; w.count -= 8 {
		w.out = append(w.out, byte(w.bits>>(w.count-8)))
	}
	return w.out
}

// A Reader takes bits from a slice. Past the end it reads zeros, so that a loop need
// not check each step: ask Err afterwards.
type Reader struct {
	src   []byte
	next  int    // the first byte not yet counted in bits; it may pass the end
	bits  uint64 // the high count bits are the next to be read
	count uint
	err   error
}

// NewReader returns a Reader of src.
func NewReader(src []byte) *Reader { return &Reader{src: src} }

// ReadBits reads a value of n bits, from 0 to 32.
func (r *Reader) ReadBits(n int) uint32 {
	if r.count < uint(n) {
		r.fill()
	}
	value := uint32(r.bits >> 32 >> ((32 - n) & 63))
	r.skip(uint(n))
	return value
}

// Err returns ErrTruncated if bits past the end have been read, ErrInvalid if a
// decoder has met bits that no encoder writes, and otherwise nil.
func (r *Reader) Err() error {
	if r.used() > len(r.src) {
		return ErrTruncated
	}
	return r.err
}

// Rest returns the bytes of which no bit has been read.
func (r *Reader) Rest() []byte { return r.src[min(r.used(), len(r.src)):] }

func (r *Reader) used() int { return r.next - int(r.count/8) }

func (r *Reader) skip(n uint) {
	r.bits <<= n & 63
	r.count -= n
}

// filled is the least number of bits that are ready after fill.
const filled = 56

func (r *Reader) fill() {
	if r.next+8 <= len(r.src) {
		// The bits beyond count are right too, so loading them again does no harm.
		r.bits |= binary.BigEndian.Uint64(r.src[r.next:]) >> (r.count & 63)
		r.next += int(63-r.count) / 8
		r.count |= filled
		return
	}
	for ; r.count < filled; r.count += 8 {
		if r.next < len(r.src) {
			r.bits |= uint64(r.src[r.next]) << (filled - r.count)
		}
		r.next = min(r.next+1, len(r.src)+8) // far enough to show as an overrun
	}
}

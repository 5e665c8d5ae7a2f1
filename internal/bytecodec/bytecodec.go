// Package bytecodec compresses ordinary bytes, one independent block at a time.
//
// A payload holds neither its block's length nor a checksum: the archive stores
// both. Encode and Decode are safe for concurrent use.
package bytecodec

import (
	"errors"
	"fmt"
)

// Method is a way to code a block. Archives store these numbers.
type Method uint8

// The methods.
const (
	Stored      Method = iota // the bytes as they are
	ZstdFastest               // Zstandard at its quickest setting
	Zstd                      // Zstandard at a stronger setting
	Huffman                   // one static Huffman code
	Adaptive                  // an adaptive Huffman code
	ELS                       // the published ELS coder, with the previous byte as context
	Mix                       // a few contexts, mixed
	Max                       // the same with more contexts
)

// MaxBlock is the most bytes that one block may hold.
const MaxBlock = 8 << 20

// ErrDamaged is wrapped by every error that a bad payload causes.
var ErrDamaged = errors.New("invalid compressed bytes")

// codec is one row of the table of methods.
type codec struct {
	name      string
	blockSize int
	// encode appends the payload of src, which is not empty. It may give up
	// with ok false once it sees that the payload would be no smaller.
	encode func(dst, src []byte) (out []byte, ok bool)
	decode func(dst, src []byte) error
}

var codecs = [...]codec{
	Stored:      {"stored", 1 << 20, nil, decodeStored},
	ZstdFastest: {"zstd", 2 << 20, encodeZstdFastest, decodeZstd},
	Zstd:        {"zstd", 4 << 20, encodeZstdStrong, decodeZstd},
	Huffman:     {"bytes-huffman", 1 << 20, encodeHuffman, decodeHuffman},
	Adaptive:    {"bytes-adaptive", 1 << 20, encodeAdaptive, decodeAdaptive},
	ELS:         {"bytes-els", 2 << 20, encodeELS, decodeELS},
	Mix:         {"bytes-mix", 4 << 20, encodeMix, decodeMix},
	Max:         {"bytes-max", 4 << 20, encodeMax, decodeMax},
}

// Known reports whether this version of the program has the method.
func (m Method) Known() bool { return int(m) < len(codecs) }

// String returns the name by which users know the method.
func (m Method) String() string {
	if !m.Known() {
		return fmt.Sprintf("byte method %d", uint8(m))
	}
	return codecs[m].name
}

// BlockSize returns how many bytes to give the method at a time. Longer blocks
// compress better; shorter ones spread over more threads and need less memory.
func (m Method) BlockSize() int {
	if !m.Known() {
		m = Stored
	}
	return codecs[m].blockSize
}

// Encode appends the payload of the block src to dst. The method used is m, or
// Stored if m would not make the block smaller. A block over MaxBlock, or one for
// an unknown method, is stored too.
func Encode(m Method, dst, src []byte) (out []byte, used Method) {
	if m != Stored && m.Known() && len(src) > 0 && len(src) <= MaxBlock {
		out, ok := codecs[m].encode(dst, src)
		if ok && len(out)-len(dst) < len(src) {
			return out, m
		}
		dst = out[:len(dst)]
	}
	return append(dst, src...), Stored
}

// Decode fills dst, which has the block's length, from the payload src. Not all
// damage shows: the caller must compare a checksum.
func Decode(m Method, dst, src []byte) error {
	if !m.Known() {
		return fmt.Errorf("%w: unknown %v", ErrDamaged, m)
	}
	if m != Stored && (len(dst) == 0 || len(dst) > MaxBlock) {
		return fmt.Errorf("%w: %v cannot hold a block of %d bytes", ErrDamaged, m, len(dst))
	}
	if err := codecs[m].decode(dst, src); err != nil {
		return fmt.Errorf("%w: %v: %w", ErrDamaged, m, err)
	}
	return nil
}

var errLength = errors.New("the payload does not match the block's length")

func decodeStored(dst, src []byte) error {
	if len(dst) != len(src) {
		return errLength
	}
	copy(dst, src)
	return nil
}

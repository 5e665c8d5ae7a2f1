// Package huffman builds, stores and decodes prefix codes for alphabets of any
// size. A symbol is a number from 0, and indexes the slices of weights and lengths.
//
// A static code takes two steps: [Lengths] turns weights into the length of each
// symbol's word, and [NewCode] turns lengths into a canonical [Code]. Only the
// lengths need be stored, with [WriteLengths]. A Code decodes one symbol a step, and
// a [ChunkTable] several. An [Adaptive] code needs no weights and stores nothing.
//
// Bits go through a [Writer] and a [Reader], the highest bit of each byte first.
package huffman

import "errors"

// The errors that stored data can cause.
var (
	ErrOverfull   = errors.New("huffman: the code lengths are over-full")
	ErrIncomplete = errors.New("huffman: the code lengths are incomplete")
	ErrInvalid    = errors.New("huffman: invalid data")
	ErrTruncated  = errors.New("huffman: the data ends early")
)

// Symbol is a type in whose slices symbols can be coded many at a time. It must be
// wide enough for the alphabet.
type Symbol interface {
	~uint8 | ~uint16 | ~uint32 | ~int
}

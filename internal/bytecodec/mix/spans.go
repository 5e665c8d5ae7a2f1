package mix

import (
	"encoding/binary"
	"errors"
)

var errSpans = errors.New("invalid list of spans")

// A span is a part of a block that is not modelled.
type span struct {
	start, length int
	distance      int // how far back the bytes that it repeats are, or 0 if it is stored
}

func (s span) end() int { return s.start + s.length }

// repeat fills the span from earlier bytes of the block, which it may overlap.
func (s span) repeat(block []byte) {
	for at := s.start; at < s.end(); {
		at += copy(block[at:s.end()], block[s.start-s.distance:at])
	}
}

// appendSpans appends the number of spans, and then for each its gap from the one
// before, its length, its distance and, if it is stored, its bytes.
func appendSpans(dst []byte, spans []span, block []byte) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(spans)))
	at := 0
	for _, s := range spans {
		for _, n := range [...]int{s.start - at, s.length, s.distance} {
			dst = binary.AppendUvarint(dst, uint64(n))
		}
		if at = s.end(); s.distance == 0 {
			dst = append(dst, block[s.start:at]...)
		}
	}
	return dst
}

// shortestSpan bounds the memory that a list of spans can take.
const shortestSpan = 16

// parseSpans reads what appendSpans wrote, and puts the stored bytes in the block.
func parseSpans(block, payload []byte) (spans []span, rest []byte, err error) {
	number := func(least, most int) int {
		n, size := binary.Uvarint(payload)
		if size <= 0 || n < uint64(least) || n > uint64(most) {
			err = errSpans
			return 0
		}
		payload = payload[size:]
		return int(n)
	}
	at := 0
	for range number(0, len(block)/shortestSpan) {
		var s span
		s.start = at + number(0, len(block)-at)
		s.length = number(shortestSpan, len(block)-s.start)
		s.distance = number(0, s.start)
		if err != nil || s.distance == 0 && s.length > len(payload) {
			return nil, nil, errSpans
		}
		if at = s.end(); s.distance == 0 {
			payload = payload[copy(block[s.start:at], payload):]
		}
		spans = append(spans, s)
	}
	return spans, payload, err
}

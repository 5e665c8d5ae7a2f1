package jot

import "errors"

// The ways in which a stream shows itself to be damaged.
var (
	ErrImpossible = errors.New("coded data holds a value that no encoder writes")
	ErrShort      = errors.New("coded data ends too soon")
	ErrEnding     = errors.New("coded data does not end where it should")
)

// Decoder turns bytes into bits. Damaged data yields arbitrary bits, never a
// panic; a loop asks [Decoder.Err] now and then whether to go on.
type Decoder struct {
	X    uint32 // a value that Jots jots can hold
	Jots int    // more than one word, and at most two
	Data []byte
	Next int // in Data; past its end, the bytes are zeros

	scale Scale
	err   error
}

// NewDecoder returns a decoder of a stream on the wide scale that
// [Encoder.Finish] ended.
func NewDecoder(data []byte) Decoder { return Wide.NewDecoder(data) }

// NewDecoder returns a decoder of a stream that [Encoder.Finish] ended.
func (s *Scale) NewDecoder(data []byte) Decoder {
	d := s.EmptyDecoder()
	d.Data = data
	for d.Hungry() {
		d.X, d.Jots = d.Refill(d.X, d.Jots)
	}
	return d
}

// EmptyDecoder returns a decoder that holds nothing yet, for a caller that reads
// the words itself. It calls Feed while the decoder is Hungry, and then Step.
func (s *Scale) EmptyDecoder() Decoder { return Decoder{scale: *s} }

// Decode returns the next bit, which was coded on that rung.
func (d *Decoder) Decode(r Rung) int {
	bit := d.Step(r)
	if d.Hungry() {
		d.X, d.Jots = d.Refill(d.X, d.Jots)
	}
	return bit
}

// Step is Decode without taking in a word.
func (d *Decoder) Step(r Rung) int {
	j := d.Jots - int(r.Zero)
	t := d.scale.allowed[j]
	one := ^int((int64(d.X) - int64(t)) >> 63) // all ones for a 1
	d.X -= t & uint32(one)
	d.Jots = j - (int(r.One)-int(r.Zero))&one
	return -one
}

// Hungry reports whether the decoder needs a word before the next bit.
func (d *Decoder) Hungry() bool { return d.Jots <= d.scale.jots }

// Feed gives a hungry decoder the next word.
func (d *Decoder) Feed(word uint32) { d.X, d.Jots = d.take(d.X, d.Jots, word) }

// Refill moves the next word of the data into a state whose jots have fallen to
// one word or less, and returns the new state.
func (d *Decoder) Refill(x uint32, jots int) (uint32, int) {
	size := int(d.scale.wordBits / 8)
	if size == 2 && d.Next+1 < len(d.Data) {
		d.Next += 2
		return d.take(x, jots, uint32(d.Data[d.Next-2])<<8|uint32(d.Data[d.Next-1]))
	}
	var word uint32
	for range size {
		word <<= 8
		switch {
		case d.Next < len(d.Data):
			word |= uint32(d.Data[d.Next])
		case d.Next-len(d.Data) == 2*size:
			d.err = ErrShort
			continue
		}
		d.Next++
	}
	return d.take(x, jots, word)
}

// take shifts a word in. An impossible value stays so from one bit to the next,
// so it is enough to look for one here.
func (d *Decoder) take(x uint32, jots int, word uint32) (uint32, int) {
	if x >= d.scale.allowed[jots] && d.err == nil {
		d.err = ErrImpossible
	}
	return x<<(d.scale.wordBits&31) | word, jots + d.scale.jots
}

// Err returns an error once the decoder has run past the end of its data or met
// an impossible value.
func (d *Decoder) Err() error { return d.err }

// Finish returns an error unless the bits decoded so far are all of a stream
// that [Encoder.Finish] ended.
func (d *Decoder) Finish() error {
	omitted := d.Next - len(d.Data)
	switch {
	case d.err != nil:
		return d.err
	case uint64(d.X) >= d.scale.Allowed(d.Jots):
		return ErrImpossible
	case omitted < d.scale.WordBits()/8 || uint64(d.X)>>(8*omitted) != 0:
		return ErrEnding
	}
	return nil
}

// Sealed reports whether the decoder holds the check that [Encoder.Seal] writes.
func (d *Decoder) Sealed() bool { return d.err == nil && uint64(d.X) == d.scale.check(d.Jots) }

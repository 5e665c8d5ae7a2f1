package jot

// Encoder turns bits into bytes. It follows the decoder's count of jots, and
// keeps the least value that the stream can still have.
type Encoder struct {
	Low  uint64 // the two words of that value that the decoder holds, and a carry
	Jots int    // what the decoder holds: more than one word, and at most two
	Out  []byte // the words that no carry can reach, each with its high byte first

	scale   Scale
	held    uint32 // the last word that could absorb a carry
	holding bool   // whether there has been such a word
	ones    uint64 // the words of all ones that follow it
}

// NewEncoder returns an encoder on the wide scale that appends to dst.
func NewEncoder(dst []byte) Encoder { return Wide.NewEncoder(dst) }

// NewEncoder returns an encoder that appends to dst.
func (s *Scale) NewEncoder(dst []byte) Encoder {
	return Encoder{Jots: 2 * s.jots, Out: dst, scale: *s}
}

// Encode codes a bit, 0 or 1, on a rung of the encoder's scale.
func (e *Encoder) Encode(bit int, r Rung) {
	j := e.Jots - int(r.Zero)
	e.Low += uint64(e.scale.allowed[j] & uint32(-bit))
	e.Jots = j - (int(r.One)-int(r.Zero))&-bit
	if e.Jots <= e.scale.jots {
		e.Low, e.Jots = e.Shift(e.Low, e.Jots)
	}
}

// Shift moves a word out of a state whose jots have fallen to one word or less,
// and returns the new state.
func (e *Encoder) Shift(low uint64, jots int) (uint64, int) {
	w := e.scale.wordBits & 31
	full := uint32(1)<<w - 1
	if top := uint32(low >> w); top == full {
		e.ones++
	} else {
		e.release(top >> w)
		e.held, e.holding = top&full, true
	}
	return low & uint64(full) << w, jots + e.scale.jots
}

// release adds a carry to the words held back, and writes them.
func (e *Encoder) release(carry uint32) {
	if e.holding {
		e.put(e.held + carry)
	}
	for ; e.ones > 0; e.ones-- {
		e.put(carry - 1)
	}
}

func (e *Encoder) put(word uint32) {
	if e.scale.wordBits == 8 {
		e.Out = append(e.Out, byte(word))
	} else {
		e.Out = append(e.Out, byte(word>>8), byte(word))
	}
}

// Finish ends a stream whose length the decoder will be told, and returns Out.
// Of the values still free it takes one that ends in the most zero bytes, up to
// two words of them, and leaves those out.
func (e *Encoder) Finish() []byte {
	omit := int(e.scale.wordBits / 4)
	for ; ; omit-- {
		if gap := -e.Low & (1<<(8*omit) - 1); gap < e.scale.Allowed(e.Jots) {
			e.end(gap)
			return e.Out[:len(e.Out)-omit]
		}
	}
}

// Seal ends a stream that other data may follow, and returns Out. It writes
// every word that the decoder will read, and spends the values still free on a
// check, which [Decoder.Sealed] tests.
func (e *Encoder) Seal() []byte {
	e.end(e.scale.check(e.Jots))
	return e.Out
}

// end writes the rest of the stream, such that the decoder is left holding x.
func (e *Encoder) end(x uint64) {
	low, _ := e.Shift(e.Low+x, 0)
	e.Shift(low, 0)
	e.release(0)
}

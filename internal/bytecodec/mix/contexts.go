package mix

// The contexts of each kind of data are listed with the most useful first. The small
// model stops after fewContexts. In the drawings ? is the byte being coded, x is a
// byte of the context, and h is one of which only the high bits count.
const fewContexts, allContexts = 5, 14

// textContexts fills the first n of c. The guess is the first matcher's byte plus
// 256, or 0. It returns a number below 256 for the byte's place in the text.
func (f *features) textContexts(c *[maxInputs]uint32, n int, past []byte, guess uint32) (place uint32) {
	last4 := uint32(f.recent)
	last := last4 & 0xff
	word := join(f.words[0], last)
	c[0] = guess<<8 | last // x ?, and the guess
	c[1] = last4 & 0xffff  // x x ?
	c[2] = last4           // x x x x ?
	c[3] = word
	c[4] = f.classes
	if n == fewContexts {
		return 0
	}
	column := uint32(min(len(past)-f.lineStart, 255))
	c[5] = last                   // x ?
	c[6] = last4 & 0xffffff       // x x x ?
	c[7] = hash64(f.recent << 16) // x x x x x x ?
	c[8] = join(word, f.words[1])
	c[9] = join(word, f.words[2])
	// . x   in the line above, and the column
	// x ?
	c[10] = back(past, f.lineLength)<<16 | column<<8 | last
	c[11] = column<<8 | f.classes&0xff
	c[12] = uint32(*f.pairFollower())<<8 | last
	c[13] = uint32(f.afterByte[last])<<8 | last
	return join(0, f.classes&0xffff) >> 24
}

// dataContexts is textContexts for all other data. A row of a drawing is a record.
func (f *features) dataContexts(c *[maxInputs]uint32, n int, past []byte, guess uint32) (place uint32) {
	last4, record := uint32(f.recent), f.record.length()
	last, above, twoAbove := last4&0xff, back(past, record), back(past, 2*record)
	c[0] = last             // x ?
	c[1] = last4 & 0xffff   // x x ?
	c[2] = last4 & 0xffffff // x x x ?
	// x
	// x   and the record's length
	// ?
	c[3] = uint32(record)<<16 | twoAbove<<8 | above
	c[4] = last4 & 0xf0f0f0f0 // h h h h ?
	if n == fewContexts {
		return 0
	}
	column := uint32(len(past)) % uint32(record)
	c[5] = last4 // x x x x ?
	// x   and the column
	// ?
	c[6] = column<<8 | above
	// . x .
	// . x h   with the low bits of the byte on the left
	// x ? .
	c[7] = twoAbove<<24 | last&0x0f<<16 | back(past, record-1)&0xe0<<8 | above
	c[8] = column<<8 | last                        // x ?, and the column
	c[9] = guess<<8 | last                         // x ?, and the guess
	c[10] = last4 & 0xffff0000                     // x x . . ?
	c[11] = last4 & 0xffff00                       // x x . ?
	c[12] = last4 & 0xff00                         // x . ?
	c[13] = last4&0xff000000 | uint32(len(past)&3) // x . . . ?, and the place in a 32-bit word
	return uint32(len(past)) % uint32(max(record, 4)) & 0xff
}

// back returns the byte n places before the next one, or 0 if there is none.
func back(past []byte, n int) uint32 {
	if at := uint(len(past) - n); at < uint(len(past)) {
		return uint32(past[at])
	}
	return 0
}

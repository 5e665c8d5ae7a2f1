package mix

import "github.com/bilevel-codec/bilevel/internal/jot"

// A coder is the ELS coder in either direction, so that one model serves both. Its
// methods return the value that they code, and ignore the one given when decoding.
type coder struct {
	decoding bool
	encoder  jot.Encoder
	decoder  jot.Decoder
}

// flag codes a choice that is true with probability p/65536.
func (c *coder) flag(value bool, p int) bool {
	if c.decoding {
		return c.decoder.Decode(jot.Rung16(p)) != 0
	}
	bit := 0
	if value {
		bit = 1
	}
	c.encoder.Encode(bit, jot.Rung16(p))
	return value
}

// number codes one of the numbers below n, all equally likely. n is at most 256.
func (c *coder) number(value, n int) int {
	low := 0
	for n > 1 {
		if half := n / 2; c.flag(value >= low+half, (n-half)<<16/n) {
			low, n = low+half, n-half
		} else {
			n = half
		}
	}
	return low
}

package model

import "github.com/bilevel-codec/bilevel/internal/jot"

// coder is the ELS coder in either direction.
type coder struct {
	decoding bool
	encoder  jot.Encoder
	decoder  jot.Decoder
	rates    counterRates
	unused   Counter // learns the bits that no counter predicted

	counters []Counter // all that are trained
	observer Observer  // nil but in training and metering
	silent   bool      // as in NewSilent
}

// code codes a bit whose probability of being 1 is p in 65536ths.
func (c *coder) code(bit int, p uint16) int { return c.codeWith(bit, p, p, &c.unused) }

// codeWith codes a bit whose probability is p, and updates a trained counter with it. It is
// jot's Encode and Decode, shaped for a caller whose tables fill the cache. The guess
// is a probability that is known sooner than p, and changes only the speed.
func (c *coder) codeWith(bit int, p, guess uint16, k *Counter) int {
	rung := jot.Rung16(int(p))
	zero, one := int(rung.Zero), int(rung.One)
	if !c.decoding {
		e := &c.encoder
		e.Low += uint64(jot.WidePowers.Threshold(e.Jots-zero) & uint32(-bit))
		e.Jots -= zero + (one-zero)&-bit
		*k = k.after(bit, &c.rates)
		if e.Jots <= jot.PerWord || c.observer != nil {
			c.afterEncoding(bit, p, k)
		}
		return bit
	}
	// Only a surprise waits for the threshold: the processor goes on with the guess.
	d := &c.decoder
	t := jot.WidePowers.Threshold(d.Jots - zero)
	if bit = int(guess >> 15); asBit(d.X >= t) != bit {
		bit = c.surprise(bit)
	}
	d.X -= t & uint32(-bit)
	d.Jots -= zero + (one-zero)&-bit
	*k = k.after(bit, &c.rates)
	if d.Jots <= jot.PerWord {
		d.X, d.Jots = d.Refill(d.X, d.Jots)
	}
	return bit
}

// surprise is a call so that the compiler leaves its branch a branch.
//
//go:noinline
func (*coder) surprise(bit int) int { return bit ^ 1 }

func (c *coder) afterEncoding(bit int, p uint16, k *Counter) {
	if e := &c.encoder; e.Jots <= jot.PerWord {
		e.Low, e.Jots = e.Shift(e.Low, e.Jots)
	}
	if c.observer != nil {
		c.observer.Coded(bit, p)
		if k != &c.unused {
			c.reportCount(k, bit)
		}
	}
}

// codeBy codes a bit as a trained counter alone predicts it.
func (c *coder) codeBy(bit int, k *Counter) int { return c.codeWith(bit, k.p(), k.p(), k) }

// raw codes a number of that many binary digits, at a bit each.
func (c *coder) raw(value, digits int) (got int) {
	for digit := digits - 1; digit >= 0; digit-- {
		got = got<<1 | c.code(value>>digit&1, 1<<15)
	}
	return got
}

// exhausted reports whether a decoder has found its payload damaged.
func (c *coder) exhausted() bool { return c.decoding && c.decoder.Err() != nil }

func asBit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func abs(v int) int { return max(v, -v) }

func clamp(v, limit int) int { return max(-limit, min(v, limit)) }

package glyph

import "github.com/bilevel-codec/bilevel/internal/jot"

// coder is the ELS coder in either direction.
type coder struct {
	decoding bool
	encoder  jot.Encoder
	decoder  jot.Decoder
	rates    counterRates

	watcher watcher // nil but in training and in drawing where the bits go
}

// A watcher follows the work of an encoder.
type watcher interface {
	// topic says what the next bits are about: for pixels, which ones of the band.
	topic(t topic, x, y, width int)
	// coded gives each bit, and the probability of a 1 that it was coded with.
	coded(bit int, p uint16)
	// counted gives each bit that a trained counter sees.
	counted(c *counter, bit int)
	// asked gives each bit that a network is asked for, once its features are set. If it
	// returns true, the network is not run and the bit is not coded.
	asked(p *predictor, bit int) (skip bool)
}

// topic is a field of the layout, or one of these kinds of pixel.
type topic int

const (
	topicGuided = topic(fields) + iota
	topicUnguided
	topicRaster
)

// code codes a bit whose probability of being 1 is p in 65536ths.
func (c *coder) code(bit int, p uint16) int {
	if c.decoding {
		d := &c.decoder
		if bit = d.Step(jot.Rung16(int(p))); d.Hungry() {
			d.X, d.Jots = d.Refill(d.X, d.Jots)
		}
		return bit
	}
	if c.watcher != nil {
		c.watcher.coded(bit, p)
	}
	c.encoder.Encode(bit, jot.Rung16(int(p)))
	return bit
}

// codeWith codes a bit whose probability is p, and updates a trained counter with it.
func (c *coder) codeWith(bit int, p uint16, k *counter) int {
	if c.decoding { // as in code, whose call would slow every pixel
		d := &c.decoder
		if bit = d.Step(jot.Rung16(int(p))); d.Hungry() {
			d.X, d.Jots = d.Refill(d.X, d.Jots)
		}
	} else {
		c.code(bit, p)
		if c.watcher != nil {
			c.watcher.counted(k, bit)
		}
	}
	*k = k.after(bit, &c.rates)
	return bit
}

// codeBy codes a bit as a trained counter alone predicts it.
func (c *coder) codeBy(bit int, k *counter) int { return c.codeWith(bit, k.p(), k) }

// raw codes a number of that many binary digits, at a bit each.
func (c *coder) raw(value, digits int) (got int) {
	for digit := digits - 1; digit >= 0; digit-- {
		got = got<<1 | c.code(value>>digit&1, 1<<15)
	}
	return got
}

func (c *coder) about(t topic, x, y, width int) {
	if c.watcher != nil {
		c.watcher.topic(t, x, y, width)
	}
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

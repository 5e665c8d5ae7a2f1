package glyph

import "github.com/bilevel-codec/bilevel/internal/jot"

// coder is the ELS coder in either direction.
type coder struct {
	decoding bool
	encoder  jot.Encoder
	decoder  jot.Decoder

	watcher watcher // nil but in training and in measuring
}

// A watcher follows the work of an encoder.
type watcher interface {
	// coded gives each bit, and the probability of a 1 that it was coded with.
	coded(bit int, p uint16)
	// topic says what the next bits are about, and where on the band.
	topic(t topic, x, y, width int)
	// counted gives each bit that a trained counter sees.
	counted(c *counter, bit int)
	// asked gives each bit that a network is asked for, once its features are set.
	asked(p *predictor, bit int) (skip bool)
}

// topic is a field of the layout, or one of these.
type topic int

const (
	topicGuided = topic(fields) + iota
	topicUnguided
	topicRaster
)

// code codes a bit whose probability of being 1 is p in 65536ths.
func (c *coder) code(bit int, p uint16) int {
	rung := jot.Rung16(int(p))
	if c.decoding {
		return c.decoder.Decode(rung)
	}
	if c.watcher != nil {
		c.watcher.coded(bit, p)
	}
	c.encoder.Encode(bit, rung)
	return bit
}

// codeWith codes a bit as a trained counter predicts it, and updates the counter.
func (c *coder) codeWith(bit int, k *counter) int {
	bit = c.code(bit, k.p())
	c.count(k, bit)
	return bit
}

func (c *coder) count(k *counter, bit int) {
	if c.watcher != nil {
		c.watcher.counted(k, bit)
	}
	k.update(bit)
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

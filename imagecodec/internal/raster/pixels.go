package raster

import (
	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/internal/jot"
)

// cursor is a place in the current row.
type cursor struct {
	group int
	pixel uint // of the group, from 0 to 8
	left  uint // the pixels before it, the nearest lowest
}

// The two loops below are where the time goes. Both code pixels from the cursor on,
// until a group that is plain or the row's end. What they code is whether a pixel
// is a surprise, not its colour: that is a branch which a processor can predict.

func (c *scan) encodePixels() {
	m, groups := c.model, c.rows[0]
	for more := true; more; more = c.nextGroup(len(groups)) {
		low, jots, left := c.encoder.Low, c.encoder.Jots, c.left
		patch, pixels := m.above.Patch(c.window, c.group)<<c.pixel, uint(groups[c.group])<<c.pixel
		for range 8 - c.pixel {
			state := c.state(patch, left)
			s, high := *state, *state>>8
			left, jots = 2*left+pixels>>7&1, jots-m.cost[high]
			if (left^uint(s))&1 == 0 {
				*state = s + m.step[high][0]
			} else {
				*state = s + m.step[high][1]
				low, jots = low+uint64(jot.Threshold(jots)), jots-m.extra[high][1]
			}
			if jots <= jot.PerWord {
				low, jots = c.encoder.Shift(low, jots)
			}
			patch, pixels = patch<<1, pixels<<1
		}
		c.encoder.Low, c.encoder.Jots, c.left = low, jots, left
	}
}

func (c *scan) decodePixels() {
	m, groups := c.model, c.rows[0]
	for more := true; more; more = c.nextGroup(len(groups)) {
		x, jots, left := c.decoder.X, c.decoder.Jots, c.left
		patch := m.above.Patch(c.window, c.group) << c.pixel
		for range 8 - c.pixel {
			state := c.state(patch, left)
			s, high := *state, *state>>8
			left, jots = 2*left+uint(s&1), jots-m.cost[high]
			if t := jot.Threshold(jots); x < t {
				*state = s + m.step[high][0]
			} else {
				*state = s + m.step[high][1]
				x, jots, left = x-t, jots-m.extra[high][1], left^1
			}
			if jots <= jot.PerWord {
				x, jots = c.decoder.Refill(x, jots)
			}
			patch <<= 1
		}
		c.decoder.X, c.decoder.Jots, c.left = x, jots, left
		groups[c.group] = byte(left)
	}
}

// state returns the state of the pixel at which the patch is.
func (c *scan) state(patch context.Patch, left uint) *context.CloseState {
	n := c.leftPixels & 7
	return &c.model.pixels[(uint(c.model.above.Context(patch))<<n|left&(1<<n-1))%(1<<contextPixels)]
}

// nextGroup moves the cursor on, and reports whether pixels are to be coded there.
func (c *scan) nextGroup(groups int) bool {
	c.group, c.pixel = c.group+1, 0
	return c.group < groups && !c.plain()
}

// codePixelsInGo is the twin of the assembly, and serves where there is none.
func (c *scan) codePixelsInGo() {
	if c.decoding {
		c.decodePixels()
	} else {
		c.encodePixels()
	}
}

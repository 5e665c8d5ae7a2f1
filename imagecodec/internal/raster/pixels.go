package raster

import "github.com/bilevel-codec/bilevel/internal/jot"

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
	m, groups, mask := c.model, c.rows[0], uint(1)<<c.leftPixels-1
	for more := true; more; more = c.nextGroup(len(groups)) {
		low, jots, left := c.encoder.Low, c.encoder.Jots, c.left
		patch, pixels := m.above.Patch(c.window, c.group)<<c.pixel, uint(groups[c.group])<<c.pixel
		for range 8 - c.pixel {
			above := m.above.Context(patch) & (len(m.directory) - 1)
			if m.directory[above] == 0 {
				m.makeBlock(above, c.trained)
			}
			state := &m.blocks[m.directory[above]][left&mask]
			s := *state
			cell := m.cells[uint(s)>>8]
			left, jots = 2*left+pixels>>7&1, jots-int(cell.expectedCost)
			if (left^uint(s))&1 == 0 {
				*state = s + cell.expectedStep
			} else {
				*state = s + cell.surpriseStep
				low, jots = low+uint64(jot.Threshold(jots)), jots-int(cell.surpriseExtra)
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
	m, groups, mask := c.model, c.rows[0], uint(1)<<c.leftPixels-1
	for more := true; more; more = c.nextGroup(len(groups)) {
		x, jots, left := c.decoder.X, c.decoder.Jots, c.left
		patch := m.above.Patch(c.window, c.group) << c.pixel
		for range 8 - c.pixel {
			above := m.above.Context(patch) & (len(m.directory) - 1)
			if m.directory[above] == 0 {
				m.makeBlock(above, c.trained)
			}
			state := &m.blocks[m.directory[above]][left&mask]
			s := *state
			cell := m.cells[uint(s)>>8]
			left, jots = 2*left+uint(s&1), jots-int(cell.expectedCost)
			if t := jot.Threshold(jots); x < t {
				*state = s + cell.expectedStep
			} else {
				*state = s + cell.surpriseStep
				x, jots, left = x-t, jots-int(cell.surpriseExtra), left^1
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

package glyph

import (
	"encoding/binary"

	"github.com/bilevel-codec/bilevel/imagecodec/internal/blob"
)

const (
	// guideStride is the distance between a guide's rows.
	guideStride = 256
	// guideReach is how far a guide extends past the glyph's box.
	guideReach = 4
	// fullCell is a cell in which every member has ink.
	fullCell = 15
)

// guide is a class's picture as it lies under one glyph.
type guide struct {
	// cells has a grey level from 0 to fullCell for each pixel. Once a pixel is coded it
	// takes the place of its cell's lowest bit.
	cells [1<<16 + 8]uint8
	class *class
}

// cellAt returns the index of the cell under a pixel of the glyph.
func cellAt(x, y int) uint16 { return uint16((y+guideReach)*guideStride + x + guideReach) }

// draw samples the class's picture at the glyph's pixels, weighing the four nearest
// counts by their distance.
func (d *guide) draw(g *glyph) {
	c := g.class
	d.class = c
	counts, width := c.picture(), c.width()
	// Pixel (x, y) of the glyph lies a fraction (fx, fy) past (x+dx, y+dy) of the picture.
	dx, fx := margin+g.X+-g.originX>>fineShift, -g.originX&(blob.Fine-1)
	dy, fy := margin+g.Y+-g.originY>>fineShift, -g.originY&(blob.Fine-1)
	share := func(wx, wy int) uint64 { return uint64(wx * wy * 255 / c.weight) }
	nw, ne := share(blob.Fine-fx, blob.Fine-fy), share(fx, blob.Fine-fy)
	sw, se := share(blob.Fine-fx, fy), share(fx, fy)

	left, right := max(-guideReach, -dx), min(g.W+guideReach, width-1-dx)
	for y := -guideReach; y < g.H+guideReach; y++ {
		clear(d.cells[cellAt(-guideReach, y):][:g.W+2*guideReach])
		if y+dy < 0 || y+dy >= c.height()-1 {
			continue
		}
		for x := left; x < right; x += 8 {
			upper := (*[9]uint8)(counts[(y+dy)*width+x+dx:])
			lower := (*[9]uint8)(counts[(y+dy+1)*width+x+dx:])
			a, b := binary.LittleEndian.Uint64(upper[:]), binary.LittleEndian.Uint64(upper[1:])
			p, q := binary.LittleEndian.Uint64(lower[:]), binary.LittleEndian.Uint64(lower[1:])
			// Four cells at a time, each in 16 bits, of which the highest 4 are kept.
			const low, top = 0x00ff00ff00ff00ff, 0xf000f000f000f000
			even := a&low*nw + b&low*ne + p&low*sw + q&low*se
			odd := a>>8&low*nw + b>>8&low*ne + p>>8&low*sw + q>>8&low*se
			cells := even&top>>12 | odd&top>>4
			binary.LittleEndian.PutUint64(d.cells[cellAt(x, y):], cells&(^uint64(0)>>(8*max(x+8-right, 0)&63)))
		}
	}
}

package model

import "github.com/bilevel-codec/bilevel/internal/blob"

// strip remembers the windows above one strip of a raster. Each is stored twice, so
// that the latest depth of them always lie in order.
type strip struct {
	windows [2 * depth]uint64
	blank   int // how many of the latest are all paper, up to 2*depth
}

// rasterRows is the pixels coded so far of a raster. All outside it counts as paper.
type rasterRows struct {
	strips []strip
	top    int      // where the latest window lies in each strip
	row    []uint64 // the row being coded, as far as it has got, and the row above beyond
	blank  int      // how many of the latest rows are all paper
}

// start forgets the rows above, and takes the width of a shape.
func (r *rasterRows) start(s *blob.Shape) {
	n := (s.W + StripWidth - 1) / StripWidth
	if n > cap(r.strips) {
		r.strips, r.row = make([]strip, n), make([]uint64, s.Stride())
	}
	r.strips, r.row, r.blank = r.strips[:n], r.row[:s.Stride()], 2*depth
	clear(r.row)
	for i := range r.strips {
		r.strips[i] = strip{blank: 2 * depth}
	}
}

// above returns the windows above strip i, the nearest first.
func (r *rasterRows) above(i int) *[depth]uint64 {
	return (*[depth]uint64)(r.strips[i].windows[r.top&(depth-1):])
}

// stripOf returns the pixels of strip i of a row, from the highest bit.
func stripOf(row []uint64, i int) uint32 {
	return uint32(row[i>>1] << (i & 1 * StripWidth) >> StripWidth)
}

// put makes the lowest n pixels strip i of the row.
func (r *rasterRows) put(i int, pixels uint64, n int) {
	word, odd := &r.row[i>>1], uint64(i&1)
	*word = *word&-odd | pixels<<((64-n)&63)>>(odd*StripWidth)
}

// endRow makes the row the one above. It is told whether the two are the same.
func (r *rasterRows) endRow(same bool) {
	if same && r.blank >= 2*depth {
		return
	}
	top, strips := (r.top-1)&(depth-1), r.strips
	var before, ink uint64
	for i, word := range r.row {
		var after uint64
		if i+1 < len(r.row) {
			after = r.row[i+1]
		}
		strips[2*i].push(top, before<<48|word>>16)
		if 2*i+1 < len(strips) {
			strips[2*i+1].push(top, word<<16|after>>48)
		}
		before, ink = word, ink|word
	}
	r.top, r.blank = top, (r.blank+1)*asBit(ink == 0)
}

func (s *strip) push(top int, window uint64) {
	switch {
	case window != 0:
		s.blank = 0
	case s.blank == 2*depth:
		return
	default:
		s.blank++
	}
	s.windows[top&(depth-1)], s.windows[top&(depth-1)+depth] = window, window
}

// flipInto inverts the pixels of dst where the row has ink.
func (r *rasterRows) flipInto(dst []uint64) {
	for i, w := range r.row {
		if w != 0 {
			dst[i] ^= w
		}
	}
}

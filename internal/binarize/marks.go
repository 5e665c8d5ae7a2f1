package binarize

import "github.com/bilevel-codec/bilevel/bitmap"

// The states of a pixel in the plane of candidates.
const (
	blank = iota
	unvisited
	measured
	judged
)

const (
	// darkShare, in percent of the usual mark's depth, keeps a mark whatever its
	// shape. Less keeps more show-through.
	darkShare = 70
	// sharpShare, in percent of the usual mark's sharpness, keeps a paler mark: grey
	// print has the edges of black print, and show-through and stains are blurred.
	sharpShare = 80
	// A mark is no deeper than the paper's grain can be unless it reaches this many
	// standard deviations of that, and this many levels.
	markNoises, leastMark = 6, 32
	// printNoises is the depth, in those deviations, from which the usual mark is
	// print and not grain. Marks like it are then kept however grainy the page.
	printNoises = 5
)

// span is the pixels of row y from left up to, but without, right.
type span struct{ y, left, right int }

// mark describes a group of touching candidates.
type mark struct {
	area, outline int64 // in pixels
	depth         int   // of its darkest pixel
	sharpness     int   // the mean contrast across its outline, in 255ths of its depth
}

// sift returns the page of the marks that look like print beside the page's usual mark.
func sift(candidates, flat plane, t tones, stroke int) *bitmap.Bitmap {
	var marks []mark
	var depths, sharpnesses histogram
	eachMark(candidates, unvisited, func(spans []span) {
		m := describe(spans, candidates, flat, t.paper, max(1, stroke/4))
		marks = append(marks, m)
		if m.depth > t.paper-t.split {
			depths[m.depth] += m.outline
			sharpnesses[m.sharpness] += m.outline
		}
	})
	usualDepth, usualSharpness := depths.percentile(50), sharpnesses.percentile(50)
	least := markNoises * t.noise
	if usualDepth >= printNoises*t.noise {
		least = min(least, usualDepth*darkShare/100)
	}
	least = max(least, leastMark)

	b := bitmap.New(flat.width, flat.height)
	eachMark(candidates, measured, func(spans []span) {
		m := marks[0]
		marks = marks[1:]
		dark := 100*m.depth >= darkShare*usualDepth
		sharp := 100*m.sharpness >= sharpShare*usualSharpness && 2*m.area >= int64(stroke*stroke)
		if m.depth < least || !dark && !sharp {
			return
		}
		for _, s := range spans {
			row := b.Row(s.y)
			for x := s.left; x < s.right; x++ {
				row[x>>3] |= 0x80 >> (x & 7)
			}
		}
	})
	return b
}

// eachMark visits each group of pixels in that state that touch at a side or a
// corner, having moved them on to the next state.
func eachMark(p plane, state byte, visit func([]span)) {
	var spans []span
	take := func(x, y int) {
		row, s := p.row(y), span{y, x, x}
		for ; s.left > 0 && row[s.left-1] == state; s.left-- {
			row[s.left-1]++
		}
		for ; s.right < len(row) && row[s.right] == state; s.right++ {
			row[s.right]++
		}
		spans = append(spans, s)
	}
	for i, v := range p.pix {
		if v != state {
			continue
		}
		spans = spans[:0]
		take(i%p.width, i/p.width)
		for n := 0; n < len(spans); n++ {
			s := spans[n]
			for _, y := range [2]int{max(s.y-1, 0), min(s.y+1, p.height-1)} {
				row := p.row(y)
				for x := max(s.left-1, 0); x < min(s.right+1, p.width); x++ {
					if row[x] == state {
						take(x, y)
					}
				}
			}
		}
		visit(spans)
	}
}

// describe measures a mark. The contrast at a pixel is the range of its own level
// and those of the four pixels that lie step away.
func describe(spans []span, candidates, flat plane, paper, step int) mark {
	var m mark
	var contrast int64
	for _, s := range spans {
		m.area += int64(s.right - s.left)
		above, below := candidates.row(s.y-1), candidates.row(s.y+1)
		row, up, down := flat.row(s.y), flat.row(s.y-step), flat.row(s.y+step)
		for x := s.left; x < s.right; x++ {
			m.depth = max(m.depth, paper-int(row[x]))
			if x == s.left || x == s.right-1 || above[x] == blank || below[x] == blank {
				left, right := row[max(x-step, 0)], row[min(x+step, len(row)-1)]
				contrast += int64(max(row[x], left, right, up[x], down[x]) - min(row[x], left, right, up[x], down[x]))
				m.outline++
			}
		}
	}
	m.sharpness = int(min(255, 255*contrast/(m.outline*int64(m.depth))))
	return m
}

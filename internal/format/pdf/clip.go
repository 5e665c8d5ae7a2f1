package pdf

import "math"

type point struct{ x, y float64 }

// quad is four corners on the page, in order round it.
type quad [4]point

func (m matrix) apply(x, y float64) point {
	return point{dot(x, y, m.a, m.c) + m.e, dot(x, y, m.b, m.d) + m.f}
}

// rectangle places the rectangle with those opposite corners.
func (m matrix) rectangle(x0, y0, x1, y1 float64) quad {
	return quad{m.apply(x0, y0), m.apply(x1, y0), m.apply(x1, y1), m.apply(x0, y1)}
}

// outline is where an image placed by m lies.
func (m matrix) outline() quad { return m.rectangle(0, 0, 1, 1) }

func upright(x0, y0, x1, y1 float64) quad { return matrix{a: 1, d: 1}.rectangle(x0, y0, x1, y1) }

// holds reports whether q is convex, and no corner of inner is more than a margin
// outside it.
func (q quad) holds(inner quad, margin float64) bool {
	// leftOf is how far a point lies to the left of the side that starts at corner i.
	leftOf := func(i int, p point) float64 {
		dx, dy := q[(i+1)%4].x-q[i].x, q[(i+1)%4].y-q[i].y
		return dot(dx, -dy, p.y-q[i].y, p.x-q[i].x) / math.Sqrt(dot(dx, dy, dx, dy))
	}
	inwards := math.Copysign(1, leftOf(0, q[2]))
	for i := range q {
		ok := inwards*leftOf(i, q[(i+2)%4]) > 0
		for _, p := range inner {
			ok = ok && inwards*leftOf(i, p) >= -margin
		}
		if !ok {
			return false
		}
	}
	return true
}

// within returns an upright rectangle round as much of q as is inside a box, and
// whether there is any.
func (q quad) within(box []float64) (quad, bool) {
	low, high := q[0], q[0]
	for _, p := range q {
		low, high = point{min(low.x, p.x), min(low.y, p.y)}, point{max(high.x, p.x), max(high.y, p.y)}
	}
	if box != nil {
		low = point{max(low.x, min(box[0], box[2])), max(low.y, min(box[1], box[3]))}
		high = point{min(high.x, max(box[0], box[2])), min(high.y, max(box[1], box[3]))}
	}
	return upright(low.x, low.y, high.x, high.y), low.x < high.x && low.y < high.y
}

// covers reports whether an image placed by m hides a box, but for a thin margin.
func (m matrix) covers(box []float64) bool {
	const margin = 2 // points; less than any text needs
	return box != nil && m.outline().holds(upright(box[0], box[1], box[2], box[3]), margin)
}

// clip is a clipping path (8.5.4), inside those set before it. One that is not
// four straight sides has the zero quad, which holds nothing.
type clip struct {
	quad
	outer *clip
}

// cuts reports whether the clips hide any of an image that the page would show.
func (c *clip) cuts(image quad, box []float64) bool {
	const margin = 1 // point; writers round a page's size to whole ones
	seen, _ := image.within(box)
	for ; c != nil; c = c.outer {
		if !c.holds(image, margin) && !c.holds(seen, margin) {
			return true
		}
	}
	return false
}

// path is the path being built (8.5.2), as far as it may be a quad.
type path struct {
	corners   quad
	n         int
	irregular bool
	closed    bool
	clips     bool // it becomes a clip when it ends
}

func (p *path) add(corner point) {
	switch {
	case p.closed || p.n == len(p.corners) && corner != p.corners[0]:
		p.irregular = true
	case p.n < len(p.corners):
		p.corners[p.n] = corner
		p.n++
	}
}

// trace follows the operators that build a path, clip by it and end it.
func (v *view) trace(operator keyword, operands array, p *path, s *state) {
	switch operator {
	case "m", "l":
		at := v.numbers(operands, 2)
		if p.irregular = p.irregular || at == nil || (operator == "m") != (p.n == 0); !p.irregular {
			p.add(s.matrix.apply(at[0], at[1]))
		}
	case "re":
		r := v.numbers(operands, 4)
		if p.irregular = p.irregular || r == nil || p.n > 0; !p.irregular {
			p.corners, p.n, p.closed = s.matrix.rectangle(r[0], r[1], r[0]+r[2], r[1]+r[3]), len(p.corners), true
		}
	case "h":
		p.closed = true
	case "c", "v", "y":
		p.irregular = true
	case "W", "W*":
		p.clips = true
	case "n", "f", "F", "f*", "S", "s", "B", "B*", "b", "b*":
		if p.irregular || p.n < len(p.corners) {
			p.corners = quad{}
		}
		if p.clips {
			v.narrow(s, p.corners)
		}
		*p = path{}
	}
}

// narrow adds a clip.
func (v *view) narrow(s *state, to quad) {
	v.fail(v.work.spend(drawingCost))
	s.clip = &clip{to, s.clip}
}

package binarize

const (
	// paperReach is the radius, in cells, of the widest mark that is told from the
	// paper by its width alone. Less follows stains more closely.
	paperReach = 2
	// gentleStep, in percent, is the least that a cell may have of its neighbour's
	// light and still be the same paper. Less takes soft black edges for shadows.
	gentleStep = 85
	// darkestPaper, in percent of the brightest, is where shadow ends and black begins.
	darkestPaper = 15
	// blackLevel is a grey that is never paper, however dark the page.
	blackLevel = 24
)

// flatten returns each pixel's brightness as a share of the paper's around it, so
// that paper is near 255 under any stain or shadow. It finds the paper on a grid
// of cells that are about a stroke wide. A large area with a sharp edge is ink if
// it is darker than solid, where 255 is the brightest paper.
func flatten(gray plane, cell, solid int) plane {
	means := gray.cells(cell)
	// A closing removes every dark mark narrower than its square.
	paper := means.dilated(paperReach).eroded(paperReach)
	coverSolids(paper, means, solid)
	paper = paper.blurred(1)

	// Each pixel lies between the centres of two columns of cells, and of two rows.
	between := func(i, cells int) (first, second int, weight uint32) {
		at := max(0, (2*int64(i)+1)*128/int64(cell)-128)
		return int(at >> 8), min(int(at>>8)+1, cells-1), uint32(at & 0xff)
	}
	type tap struct {
		left, right int
		weight      uint32
	}
	taps := make([]tap, gray.width)
	for x := range taps {
		taps[x].left, taps[x].right, taps[x].weight = between(x, paper.width)
	}
	flat, gains := newPlane(gray.width, gray.height), make([]uint32, paper.width)
	for y := range gray.height {
		up, down, weight := between(y, paper.height)
		for i, v := range paper.row(up) {
			level := uint32(v)*(256-weight) + uint32(paper.row(down)[i])*weight
			gains[i] = (255 << 16) / max(level, 256)
		}
		out := flat.row(y)
		for x, v := range gray.row(y) {
			t := taps[x]
			gain := gains[t.left]*(256-t.weight) + gains[t.right]*t.weight
			out[x] = byte(min(255, (uint64(v)*uint64(gain)+1<<15)>>16))
		}
	}
	return flat
}

// cells returns the mean of each square of that side.
func (p plane) cells(side int) plane {
	means := newPlane((p.width+side-1)/side, (p.height+side-1)/side)
	columns := make([]int, p.width)
	for y := range means.height {
		clear(columns)
		for dy := range side {
			for x, v := range p.row(y*side + dy) {
				columns[x] += int(v)
			}
		}
		out := means.row(y)
		for i := range out {
			sum, part := 0, columns[i*side:min((i+1)*side, p.width)]
			for _, v := range part {
				sum += v
			}
			n := side * len(part)
			out[i] = byte((sum + n/2) / n)
		}
	}
	return means
}

// coverSolids gives the cells of large black areas, which a closing takes for
// paper, the level of the nearest true paper. True paper is bright, or has darker
// marks on it, or is reached from such paper by gentle steps, as a shadow is.
func coverSolids(paper, means plane, solid int) {
	brightest := paper.histogram().percentile(99)
	floor := max(brightest*darkestPaper/100, blackLevel)
	known := make([]bool, len(paper.pix))
	var queue []int
	for i, v := range paper.pix {
		if level := int(v); level >= floor && (255*level >= solid*brightest || level-int(means.pix[i]) >= floor) {
			known[i], queue = true, append(queue, i)
		}
	}
	if len(queue) == 0 {
		clear(paper.pix)
		paper.invert()
		return
	}
	spread := func(accept func(from, to int) bool) {
		for n := 0; n < len(queue); n++ {
			i := queue[n]
			x := i % paper.width
			for _, next := range [4]int{i - min(x, 1), i + min(paper.width-1-x, 1), i - paper.width, i + paper.width} {
				if 0 <= next && next < len(known) && !known[next] && accept(i, next) {
					known[next], queue = true, append(queue, next)
				}
			}
		}
	}
	spread(func(from, to int) bool {
		return int(paper.pix[to]) >= max(floor, int(paper.pix[from])*gentleStep/100)
	})
	if len(queue) == len(known) {
		return
	}
	// The last cells of paper lie partly on the black, so look a little past them.
	light := paper.dilated(2)
	spread(func(from, to int) bool {
		paper.pix[from], paper.pix[to], light.pix[to] = light.pix[from], light.pix[from], light.pix[from]
		return true
	})
}

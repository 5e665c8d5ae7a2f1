package binarize

import "github.com/bilevel-codec/bilevel/bitmap"

// A depth is how much darker than the paper a pixel is, after flatten.
const (
	// firstCell is the stroke width, in pixels, assumed until one is measured.
	firstCell = 8
	// A page of fine dots measures narrower than its text, and one of a few black
	// areas wider; these bound the width that is believed.
	leastStroke, mostStroke = 3, 32

	// inkShare, in percent, is how much of the depth of the darkest pixel nearby
	// makes a pixel ink. Less makes strokes bolder and keeps more hairlines.
	inkShare = 35
	// inkNoises and leastDepth bound that from below, in standard deviations of the
	// paper's grain and in levels. More loses faint ink along with the grain.
	inkNoises, leastDepth = 3, 20

	// lightestSolid keeps sharp shadows and tints from turning black on a page of
	// pale ink or none.
	lightestSolid = 180
)

// autoPage evens out the paper, takes for ink what is deep enough beside the darkest
// ink near it, and drops the marks that are too weak to be print. Every length
// follows the page's own stroke width, so the resolution need not be known.
func autoPage(gray plane) *bitmap.Bitmap {
	stroke, ink := measure(flatten(gray, firstCell, 128))
	flat := flatten(gray, stroke, min(max(128, (3*ink+255)/4), lightestSolid))
	tones := tonesOf(flat)

	floor := max(leastDepth, inkNoises*tones.noise)
	candidates := flat.blurred(max(1, stroke/8)).eroded(stroke)
	for i, v := range flat.pix {
		depth, deepest := tones.paper-int(v), tones.paper-int(candidates.pix[i])
		candidates.pix[i] = blank
		if depth >= floor && 100*depth >= inkShare*deepest {
			candidates.pix[i] = unvisited
		}
	}
	return sift(candidates, flat, tones, stroke)
}

// measure returns the usual width and level of the ink of a flattened picture.
func measure(flat plane) (stroke, ink int) {
	// A run counts by its length, so that specks matter little, up to this many
	// pixels, so that rules and black areas do too.
	const mostWeight = 12
	levels := flat.histogram()
	split := levels.otsu()
	var runs histogram
	for y := range flat.height {
		n := 0
		for _, v := range flat.row(y) {
			if int(v) < split {
				n++
			} else if n > 0 {
				runs[min(n, 255)] += int64(min(n, mostWeight))
				n = 0
			}
		}
	}
	return min(max(runs.percentile(50), leastStroke), mostStroke), levels.between(0, split).percentile(50)
}

// tones describes the levels of a flattened picture.
type tones struct {
	paper int // its median
	noise int // its standard deviation
	split int // between ink and paper
}

func tonesOf(flat plane) tones {
	levels := flat.histogram()
	t := tones{split: levels.otsu()}
	light := levels.between(t.split, len(levels))
	if t.paper = light.percentile(50); t.paper < t.split { // there is nothing light
		t.paper = 255
		return t
	}
	// With little ink or none, Otsu's level cuts through the paper's own grain, and
	// what is above it shows as little as a quarter of that. The page's quiet parts
	// show it all, unless a halftone leaves none quiet: hence the bounds.
	const mostGrain = 24
	t.noise = light.spread()
	t.noise = max(t.noise, min(quietSpread(flat), 4*t.noise, mostGrain))
	return t
}

// quietSpread returns the spread of levels that a quarter of the picture's tiles
// stay within.
func quietSpread(p plane) int {
	const side = 32
	var spreads histogram
	for top := 0; top < p.height; top += side {
		for left := 0; left < p.width; left += side {
			var tile histogram
			for y := top; y < min(top+side, p.height); y++ {
				for _, v := range p.row(y)[left:min(left+side, p.width)] {
					tile[v]++
				}
			}
			spreads[tile.spread()]++
		}
	}
	return spreads.percentile(25)
}

package binarize

import (
	"slices"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// plane is an image of one byte a pixel.
type plane struct {
	pix           []byte
	width, height int
}

func newPlane(width, height int) plane { return plane{make([]byte, width*height), width, height} }

// row returns row y, or the nearest row if y is outside.
func (p plane) row(y int) []byte { return p.pix[min(max(y, 0), p.height-1)*p.width:][:p.width] }

// fill copies rows that lie stride bytes apart.
func (p plane) fill(pix []byte, stride int) {
	for y := range p.height {
		copy(p.row(y), pix[y*stride:])
	}
}

// below returns the page whose ink is the pixels below a level.
func (p plane) below(level int) *bitmap.Bitmap {
	b := bitmap.New(p.width, p.height)
	for y := range p.height {
		out := b.Row(y)
		for x, v := range p.row(y) {
			if int(v) < level {
				out[x>>3] |= 0x80 >> (x & 7)
			}
		}
	}
	return b
}

// padded copies a row into the middle of dst, and repeats its ends to fill the rest.
func padded[T byte | int32](dst, row []T) {
	margin := (len(dst) - len(row)) / 2
	copy(dst[margin:], row)
	for i := range margin {
		dst[i], dst[len(dst)-1-i] = row[0], row[len(row)-1]
	}
}

// blurred returns the mean of the square that reaches radius pixels from each pixel.
func (p plane) blurred(radius int) plane {
	out, side := newPlane(p.width, p.height), 2*radius+1
	columns, line := make([]int32, p.width), make([]int32, p.width+2*radius)
	for y := -radius; y <= radius; y++ {
		for x, v := range p.row(y) {
			columns[x] += int32(v)
		}
	}
	const shift = 40
	area := int64(side * side)
	reciprocal := (1<<shift + area - 1) / area
	for y := range p.height {
		padded(line, columns)
		sum := area / 2
		for _, v := range line[:side-1] {
			sum += int64(v)
		}
		row, entering, leaving := out.row(y), p.row(y+radius+1), p.row(y-radius)
		for x := range row {
			sum += int64(line[x+side-1])
			row[x] = byte(sum * reciprocal >> shift)
			sum -= int64(line[x])
			columns[x] += int32(entering[x]) - int32(leaving[x])
		}
	}
	return out
}

// eroded returns the least value in the square that reaches radius pixels from each
// pixel. Each step doubles the length that a value has seen.
func (p plane) eroded(radius int) plane {
	side := 2*radius + 1
	spread := func(pix []byte, step int) {
		for seen := 1; seen < side; {
			n := min(seen, side-seen)
			for i, v := range pix[n*step:] {
				pix[i] = min(pix[i], v)
			}
			seen += n
		}
	}
	tall, line := newPlane(p.width, p.height+2*radius), make([]byte, p.width+2*radius)
	for y := range tall.height {
		padded(line, p.row(y-radius))
		spread(line, 1)
		copy(tall.row(y), line)
	}
	spread(tall.pix, p.width)
	return plane{tall.pix[:len(p.pix)], p.width, p.height}
}

// dilated is eroded for the greatest value.
func (p plane) dilated(radius int) plane {
	return plane{slices.Clone(p.pix), p.width, p.height}.invert().eroded(radius).invert()
}

// invert exchanges light and dark in place, and returns p.
func (p plane) invert() plane {
	for i, v := range p.pix {
		p.pix[i] = ^v
	}
	return p
}

// histogram counts the pixels of each level.
type histogram [256]int64

func (p plane) histogram() *histogram {
	var h histogram
	for _, v := range p.pix {
		h[v]++
	}
	return &h
}

// percentile returns the lowest level that at least that share of pixels are at or below.
func (h *histogram) percentile(percent int64) int {
	var total, sum int64
	for _, n := range h {
		total += n
	}
	for level, n := range h {
		if sum += n; 100*sum >= percent*total {
			return level
		}
	}
	return len(h) - 1
}

// spread returns the standard deviation of a normal distribution, measured on its
// dark side, since the other may be clipped.
func (h *histogram) spread() int { return h.percentile(50) - h.percentile(16) }

// between returns the counts of the levels from low up to, but without, high.
func (h *histogram) between(low, high int) *histogram {
	var part histogram
	copy(part[low:], h[low:high])
	return &part
}

// otsu returns the level that parts the pixels below it from the others with the
// most variance between the two classes; of several, the middle one. An image of one
// level is parted at mid-grey.
func (h *histogram) otsu() int {
	var count, sum, darkCount, darkSum int64
	for level, n := range h {
		count, sum = count+n, sum+n*int64(level)
	}
	first, last, most := 128, 128, 0.0
	for level, n := range h {
		if darkCount > 0 && darkCount < count {
			dark, light := float64(darkCount), float64(count-darkCount)
			apart := float64(sum-darkSum)/light - float64(darkSum)/dark
			if variance := dark * light * apart * apart; variance > most {
				first, last, most = level, level, variance
			} else if variance == most {
				last = level
			}
		}
		darkCount, darkSum = darkCount+n, darkSum+n*int64(level)
	}
	return (first + last) / 2
}

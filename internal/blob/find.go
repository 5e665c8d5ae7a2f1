package blob

import (
	"math/bits"
	"slices"
)

// Blob is a shape and the place of its corner on the page. Ink touches each of its
// four sides.
type Blob struct {
	Shape
	X, Y int

	taken bool // by a line, or by a larger blob
}

// Right is the first column past the blob.
func (b *Blob) Right() int { return b.X + b.W }

// Bottom is the first row below the blob.
func (b *Blob) Bottom() int { return b.Y + b.H }

// run is the ink of one row from column left up to, but not including, right.
type run struct{ y, left, right int32 }

// flood erases one blob after another from a page.
type flood struct {
	page *Shape
	runs []run // of the current blob; of a huge one, only those still to be followed

	rows   []uint64 // of the current blob, if it is narrow; and then it has no runs
	narrow narrow

	left, top, right, bottom, ink int

	spare []uint64 // for the pixels of blobs to come
}

// maxRuns is the number of runs at which a blob is given up as no letter.
const maxRuns = 1 << 14

// erase removes the 8-connected blob that holds the pixel, and notes its box and ink.
// There must be no ink in the rows above. It reports whether f.runs or f.rows has all of it.
func (f *flood) erase(x, y int) (whole bool) { return f.eraseNarrow(x, y) || f.eraseRuns(x, y) }

// eraseRuns does the work of erase a run at a time.
func (f *flood) eraseRuns(x, y int) (whole bool) {
	f.runs, f.rows, whole = f.runs[:0], nil, true
	f.left, f.top, f.right, f.bottom, f.ink = x, y, x, y, 0
	f.take(y, x, x+1)
	for next := 0; next < len(f.runs); next++ {
		if next >= maxRuns && next >= len(f.runs)/2 {
			f.runs, next, whole = f.runs[:copy(f.runs, f.runs[next:])], 0, false
		}
		r := f.runs[next]
		from, to := max(int(r.left)-1, 0), min(int(r.right)+1, f.page.W)
		if r.y > 0 {
			f.take(int(r.y)-1, from, to)
		}
		if int(r.y)+1 < f.page.H {
			f.take(int(r.y)+1, from, to)
		}
	}
	return whole
}

// take erases and queues each run of row y that has a pixel in [from, to).
func (f *flood) take(y, from, to int) {
	row := f.page.Row(y)
	for x := from; x < to; {
		rest := row[x>>6] << (x & 63)
		if rest == 0 {
			x = x&^63 + 64
			continue
		}
		if x += bits.LeadingZeros64(rest); x >= to {
			return
		}
		left, right := runAround(row, x)
		flipRun(row, left, right)
		f.runs = append(f.runs, run{int32(y), int32(left), int32(right)})
		f.left, f.right = min(f.left, left), max(f.right, right)
		f.top, f.bottom = min(f.top, y), max(f.bottom, y+1)
		f.ink += right - left
		x = right
	}
}

// runAround returns the ends of the run that holds column x.
func runAround(row []uint64, x int) (left, right int) {
	i, paper := x>>6, ^row[x>>6]&^(^uint64(0)>>(x&63))
	for paper == 0 && i > 0 {
		i--
		paper = ^row[i]
	}
	left = i*64 + 64 - bits.TrailingZeros64(paper)
	i, paper = x>>6, ^row[x>>6]&(^uint64(0)>>(x&63))
	for paper == 0 && i+1 < len(row) {
		i++
		paper = ^row[i]
	}
	return left, i*64 + bits.LeadingZeros64(paper)
}

func flipRun(row []uint64, left, right int) {
	first, last := left>>6, (right-1)>>6
	mask := ^uint64(0) >> (left & 63)
	for i := first; i < last; i++ {
		row[i] ^= mask
		mask = ^uint64(0)
	}
	row[last] ^= mask & (^uint64(0) << (-right & 63))
}

// blob draws the blob last erased.
func (f *flood) blob() Blob {
	// spareWords trades calls of the allocator against the memory that one blob can keep alive.
	const spareWords = 1 << 10
	b := Blob{Shape: Shape{W: f.right - f.left, H: f.bottom - f.top}, X: f.left, Y: f.top}
	n := b.Stride() * b.H
	if n > len(f.spare) {
		f.spare = make([]uint64, max(n, spareWords))
	}
	b.Words, f.spare = f.spare[:n:n], f.spare[n:]
	copy(b.Words, f.rows)
	for _, r := range f.runs {
		flipRun(b.Row(int(r.y)-b.Y), int(r.left)-b.X, int(r.right)-b.X)
	}
	return b
}

// Limits says which blobs may be letters.
type Limits struct {
	MinInk              int
	MaxWidth, MaxHeight int
}

const (
	// tileShift is the log of the side of the tiles in which blobs are counted.
	tileShift = 6
	// pixelsPerBlob bounds the blobs kept, and so the time and memory that they take.
	// Dense small print has a letter in 300 pixels.
	pixelsPerBlob = 128
	// crowd is the number of blobs in a tile that shows it to be a halftone or noise.
	crowd = 40
	// A page is speckled if it has so many specks for each blob of a letter's height. On
	// such a page, a few specks in a tile show that its blobs are noise too.
	speckledPage, speckledTile = 6, 3
	letterHeight               = 12
)

type tile struct{ blobs, specks uint16 }

// census counts the blobs of a page, tile by tile.
type census struct {
	across       int
	tiles        []tile
	specks, tall int
}

func (c *census) tile(x, y int) *tile {
	return &c.tiles[y>>tileShift*c.across+x>>tileShift]
}

// crowded reports whether a blob is better left among its neighbours in the raster.
func (c *census) crowded(b *Blob) bool {
	t := c.tile(b.X+b.W/2, b.Y+b.H/2)
	return t.blobs >= crowd || c.specks > speckledPage*c.tall && t.specks >= speckledTile
}

// Find erases the page, and returns those of its blobs that may be letters, from the
// top down. Their boxes together are no larger than the page.
func Find(page *Shape, limits Limits) (blobs []Blob) {
	f := flood{page: page}
	c := census{across: page.W>>tileShift + 1}
	c.tiles = make([]tile, c.across*(page.H>>tileShift+1))
	room := page.W * page.H
	for y := range page.H {
		row := page.Row(y)
		for i := range row {
			for row[i] != 0 {
				whole := f.erase(i*64+bits.LeadingZeros64(row[i]), y)
				w, h := f.right-f.left, f.bottom-f.top
				t := c.tile(f.left+w/2, f.top+h/2)
				if t.blobs++; f.ink < limits.MinInk {
					t.specks++
					c.specks++
					continue
				}
				if h >= letterHeight {
					c.tall++
				}
				need := max(max(w, 16)*h, pixelsPerBlob)
				if whole && w <= limits.MaxWidth && h <= limits.MaxHeight && t.blobs < crowd && need <= room {
					room -= need
					if len(blobs) == cap(blobs) {
						blobs = slices.Grow(blobs, 2*len(blobs)) // append alone leaves four times as much garbage
					}
					blobs = append(blobs, f.blob())
				}
			}
		}
	}
	return slices.DeleteFunc(blobs, func(b Blob) bool { return c.crowded(&b) })
}

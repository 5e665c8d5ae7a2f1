package model

import (
	"encoding/binary"
	"math/bits"

	"github.com/bilevel-codec/bilevel/internal/blob"
)

const (
	// MaxSide bounds a glyph's width and height.
	MaxSide = 240

	// classBits is the length of a class's number.
	classBits  = 13
	maxClasses = 1 << classBits
	// maxLibraryPixels bounds the pictures of all classes, and so a group's memory.
	maxLibraryPixels = 12 << 20

	// Margin is how far a picture reaches past its founder. Members are cropped to it.
	Margin = 3
	// maxWeight is the number of members at which a picture's counts are halved.
	maxWeight = 254
	// mostMembers is where the count of a class's members stops.
	mostMembers = 1 << 20
	// mostUses is the total past which all classes' uses are halved.
	mostUses = 1 << 24
)

// Class is a set of glyphs that look alike. Its origin is its founder's corner.
type Class struct {
	number  int
	family  int // the number of the class from which it descends by forks
	founder blob.Shape
	members int

	// counts has a byte for each pixel of the picture: how many of weight members have
	// ink there. Most classes never guide a glyph, so it is made when first needed.
	counts []uint8
	weight int

	lastBand int // in which it was used
	metrics
	recent
}

// width and height are those of the picture.
func (c *Class) width() int  { return c.founder.W + 2*Margin }
func (c *Class) height() int { return c.founder.H + 2*Margin }

func (c *Class) picture() []uint8 {
	if c.counts == nil {
		// The slack lets rows be read and written many bytes at a time.
		c.counts = make([]uint8, c.width()*c.height()+shadedColumns)
		c.count(&c.founder, Margin, Margin)
	}
	return c.counts
}

// add makes a glyph a member.
func (c *Class) add(g *Glyph) {
	if counts := c.picture(); c.weight == maxWeight {
		for i, n := range counts {
			counts[i] = (n + n>>7) / 2
		}
		c.weight /= 2
	}
	c.members = min(c.members+1, mostMembers)
	x, y := Margin+g.X-g.Origin[0], Margin+g.Y-g.Origin[1]
	c.count(&g.Shape, x, y)
	if c.kept > 0 {
		c.keep(&g.Shape, x, y)
	}
}

// count adds a shape whose corner lies at (x, y) in the picture.
func (c *Class) count(s *blob.Shape, x, y int) {
	c.weight++
	width := c.width()
	left, right := max(x, 0), min(x+s.W, width)
	top, bottom, stride := max(y, 0), min(y+s.H, c.height()), s.Stride()
	// Eight columns at a time from top to bottom, so that no read overlaps the last write.
	for at := left; at < right && top < bottom; {
		n, column := min(8-(at-x)&7, right-at), at-x
		countEight(c.counts[top*width+at:], width, s.Words[(top-y)*stride+column>>6:(bottom-y)*stride], stride, uint(column), ^uint8(0xff>>n))
		at += n
	}
}

// countEight adds to a count each of the kept pixels from a column on, in every stride'th word.
// Alone, its loop has registers enough.
//
//go:noinline
func countEight(counts []uint8, width int, words []uint64, stride int, column uint, keep uint8) {
	for word, to := 0, 0; uint(word) < uint(len(words)); word, to = word+stride, to+width {
		eight := counts[to : to+8]
		binary.LittleEndian.PutUint64(eight, binary.LittleEndian.Uint64(eight)+spread(uint8(words[word]<<(column&63)>>56)&keep))
	}
}

// spread puts each of eight pixels in a byte of its own, the leftmost in the lowest.
func spread(pixels uint8) uint64 {
	return uint64(pixels) * 0x8040201008040201 >> 7 & 0x0101010101010101
}

// maturity sorts classes into 8 grades by the number of their members.
func (c *Class) maturity() int {
	if c.members <= 3 {
		return c.members - 1
	}
	return min(bits.Len(uint(c.members)), 7)
}

// NearestPixel rounds a length in blob.Fine parts of a pixel.
func NearestPixel(fine int) int { return (fine + blob.Fine/2) >> fineShift }

// library is the classes of a group.
type library struct {
	classes []*Class // by number; nil where one was dropped
	free    int      // no lower number is free
	count   int
	pixels  int
	band    int

	// uses is a binary tree over the numbers, with the root at 1. Each node has the
	// total of its leaves, and each leaf how much its class has been used lately.
	uses [2 * maxClasses]int32
}

// What founding a class, and naming it, add to its uses.
const foundingUses, namingUses = 1, 6

// found starts a class from a glyph, which keeps its recent members or not. It returns nil if there is
// no room.
func (l *library) found(g *Glyph, withRecent bool) *Class {
	pixels := (g.W + 2*Margin) * (g.H + 2*Margin)
	if l.count == maxClasses || l.pixels+pixels > maxLibraryPixels {
		return nil
	}
	for l.free < len(l.classes) && l.classes[l.free] != nil {
		l.free++
	}
	if l.free == len(l.classes) {
		l.classes = append(l.classes, nil)
	}
	c := &Class{number: l.free, family: l.free, founder: g.Clone(), members: 1}
	if g.Class != nil {
		c.family = g.Class.family
	}
	if withRecent {
		c.startRecent(g)
	}
	l.classes[c.number] = c
	l.count++
	l.pixels += pixels
	l.use(c, foundingUses)
	return c
}

func (l *library) use(c *Class, uses int32) {
	c.lastBand = l.band
	for node := maxClasses + c.number; node > 0; node >>= 1 {
		l.uses[node] += uses
	}
	if l.uses[1] > mostUses {
		l.halveUses()
	}
}

func (l *library) halveUses() {
	for node := len(l.uses) - 1; node > 0; node-- {
		if node >= maxClasses {
			l.uses[node] = (l.uses[node] + 1) / 2
		} else {
			l.uses[node] = l.uses[2*node] + l.uses[2*node+1]
		}
	}
}

// makeRoom starts a band. Once the library is three quarters full it drops classes
// until it is half full, starting with those that have fewest members for the time
// that they have lain unused.
func (l *library) makeRoom() {
	l.band++
	fullerThan := func(quarters int) bool {
		return l.count > maxClasses/4*quarters || l.pixels > maxLibraryPixels/4*quarters
	}
	if !fullerThan(3) {
		return
	}
	for worth := 0; fullerThan(2); worth = 2*worth + 1 {
		for _, c := range l.classes {
			if c != nil && fullerThan(2) && int(l.uses[maxClasses+c.number])/(l.band-c.lastBand) <= worth {
				l.use(c, -l.uses[maxClasses+c.number])
				l.classes[c.number] = nil
				l.count--
				l.pixels -= c.width() * c.height()
			}
		}
	}
	l.free = 0
}

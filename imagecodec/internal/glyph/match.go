package glyph

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/bilevel-codec/bilevel/imagecodec/internal/blob"
)

// Nothing in this file is part of the format: it makes the encoder's choices.

// letterLimits leaves specks to the raster, where they cost less.
var letterLimits = blob.Limits{MinInk: 10, MaxWidth: maxSide, MaxHeight: maxSide}

const (
	// bucketDepth bounds the classes of one size that a blob is compared with, which
	// keeps the time linear.
	bucketDepth = 48
	// finalists is the most classes whose pictures are laid over one blob.
	finalists = 4
)

// likeness is a class as the matcher sees it: the pixels that most members have.
type likeness struct {
	class   *class
	shape   blob.Shape
	x, y    int // of the shape's corner, from the class's origin
	members int // when it was drawn
	blob.Measures
	centreX, centreY int // of the members' ink, from the origin
}

// matcher finds a class for each blob.
type matcher struct {
	*model
	likenesses []*likeness            // by class number
	buckets    map[[2]int][]*likeness // by the founder's size, the latest used last
	founders   map[uint64]*class      // by the hash of the founder
	copies     map[uint64]int         // how often each shape occurs in the band
	rendered   bool                   // whether letters repeat exactly
}

func newMatcher(m *model) *matcher {
	return &matcher{model: m, buckets: map[[2]int][]*likeness{}, founders: map[uint64]*class{}, copies: map[uint64]int{}}
}

func (m *matcher) encodeLines(lines []blob.Line) {
	m.forgetDropped()
	m.countCopies(lines)
	for _, line := range lines {
		if len(line.Blobs) == 1 && line.Blobs[0].Ink() < 40+K[15] {
			continue
		}
		for i, b := range line.Blobs {
			if charge(b.W, b.H) > m.room || b.W > maxSide || b.H > maxSide {
				continue
			}
			g := glyph{Blob: *b, step: stepLine, baseline: line.Baseline}
			m.choose(&g)
			if i > 0 {
				g.step = m.layout.nextStep(&g)
			}
			m.encode(&g)
		}
	}
}

func (m *matcher) encode(g *glyph) {
	m.layout.step(g.step)
	if err := m.codeGlyph(g); err != nil {
		panic("glyph: the encoder chose an impossible glyph: " + err.Error())
	}
	switch home := m.layout.last; {
	case home == nil:
	case home != g.class:
		m.enrol(home)
	default:
		m.refresh(m.likenesses[home.number])
	}
}

// forgetDropped removes the classes that the library has dropped.
func (m *matcher) forgetDropped() {
	for number, k := range m.likenesses {
		if k != nil && m.library.classes[number] != k.class {
			size := sizeKey(&k.class.founder)
			m.buckets[size] = slices.DeleteFunc(m.buckets[size], func(other *likeness) bool { return other == k })
			delete(m.founders, k.class.founder.Hash())
			m.likenesses[number] = nil
		}
	}
}

// countCopies finds out whether the band was rendered rather than scanned.
func (m *matcher) countCopies(lines []blob.Line) {
	const letterHeight = 8 // lower blobs repeat by chance
	clear(m.copies)
	letters, repeats := 0, 0
	for _, line := range lines {
		for _, b := range line.Blobs {
			hash := b.Hash()
			if b.H >= letterHeight {
				letters++
				repeats += asBit(m.copies[hash] > 0 || m.founders[hash] != nil)
			}
			m.copies[hash]++
		}
	}
	m.rendered = repeats*3 > letters
}

// coarse is the size of a side as buckets know it: larger letters vary more.
func coarse(side int) int {
	if side < 48 {
		return side / 2
	}
	return 12 + side/4
}

func sizeKey(s *blob.Shape) [2]int { return [2]int{coarse(s.W), coarse(s.H)} }

func (m *matcher) enrol(c *class) {
	k := &likeness{class: c, shape: c.founder, members: 1, Measures: c.founder.Measure()}
	k.centreX, k.centreY = k.X, k.Y
	if c.number == len(m.likenesses) {
		m.likenesses = append(m.likenesses, nil)
	}
	m.likenesses[c.number] = k
	size := sizeKey(&c.founder)
	m.buckets[size] = append(m.buckets[size], k)
	m.founders[c.founder.Hash()] = c
}

// refresh moves a class that was used to the front of the search, and redraws its
// likeness each time that it has grown by a quarter.
func (m *matcher) refresh(k *likeness) {
	c := k.class
	bucket := m.buckets[sizeKey(&c.founder)]
	for i, moved := len(bucket)-1, k; ; i-- {
		if bucket[i], moved = moved, bucket[i]; moved == k {
			break
		}
	}
	if c.members <= k.members+k.members/4 {
		return
	}
	k.members, k.x, k.y = c.members, -margin, -margin
	k.shape = blob.Shape{}
	k.shape.Reset(c.width(), c.height())
	var total, sumX, sumY int64
	for y := range c.height() {
		row := k.shape.Row(y)
		for x, n := range c.counts[y*c.width():][:c.width()] {
			total, sumX, sumY = total+int64(n), sumX+int64(n)*int64(x), sumY+int64(n)*int64(y)
			// A tie goes by the pixel's place, so that it makes the shape no bolder.
			row[x>>6] |= uint64(asBit(2*int(n)+(x+y)&1 > c.weight)) << (63 - x&63)
		}
	}
	k.Measures = k.shape.Measure()
	total = max(total, 1)
	k.centreX = int((sumX*blob.Fine+total/2)/total) - margin*blob.Fine
	k.centreY = int((sumY*blob.Fine+total/2)/total) - margin*blob.Fine
}

// choose sets a glyph's class, relation and origin.
func (m *matcher) choose(g *glyph) {
	var hash uint64
	if m.rendered {
		hash = g.Hash()
		if c := m.founders[hash]; c != nil && c.founder.Equal(&g.Shape) {
			g.class, g.relation, g.originX, g.originY = c, repeat, g.X<<fineShift, g.Y<<fineShift
			return
		}
	}
	own := g.Measure()
	best, least, leastError := *g, 1<<30, 0
	for _, k := range m.shortlist(&g.Shape, own) {
		if k == nil {
			break
		}
		grain := m.layout.grain
		g.class = k.class
		g.originX = (g.X<<fineShift + own.X - k.centreX + 1<<grain>>1) >> grain << grain
		g.originY = (g.Y<<fineShift + own.Y - k.centreY + 1<<grain>>1) >> grain << grain
		err := m.squaredError(g)
		score := err - (60+K[16])*bits.Len(uint(k.class.members))
		if score < least {
			best, least, leastError = *g, score, err
		}
	}
	*g = best
	// The error is in 225ths of a pixel.
	perOutline := leastError * 100 / 225 / max(own.Outline, 1)
	switch {
	case g.class == nil:
	case perOutline > 50+K[17]:
		g.class = nil
	case perOutline > 25+K[18] || m.rendered && m.copies[hash] > 1:
		g.relation = fork
	}
}

// shortlist returns the classes whose likenesses differ from a shape in the fewest pixels.
func (m *matcher) shortlist(s *blob.Shape, own blob.Measures) (list [finalists]*likeness) {
	var differences [finalists]int
	for i := range differences {
		differences[i] = own.Outline * (80 + K[19]) / 100
	}
	size := sizeKey(s)
	for _, d := range [...][2]int{{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, 1}, {-1, 1}, {1, -1}} {
		bucket := m.buckets[[2]int{size[0] + d[0], size[1] + d[1]}]
		for _, k := range slices.Backward(bucket[max(len(bucket)-bucketDepth, 0):]) {
			limit := min(differences[finalists-1], differences[0]*3/2+4)
			if abs(own.Ink-k.Ink) >= limit {
				continue
			}
			x, y := nearestPixel(own.X-k.centreX), nearestPixel(own.Y-k.centreY)
			if abs(x) > 3+s.W/16 || abs(y) > 3+s.H/16 {
				continue
			}
			difference := own.Ink + k.Ink - 2*s.Overlap(&k.shape, x+k.x, y+k.y)
			if difference >= limit {
				continue
			}
			i := finalists - 1
			for ; i > 0 && differences[i-1] > difference; i-- {
				list[i], differences[i] = list[i-1], differences[i-1]
			}
			list[i], differences[i] = k, difference
		}
	}
	for i := range list {
		if differences[i] > differences[0]*3/2+4 {
			list[i] = nil
		}
	}
	return list
}

// squaredError lays the class's picture over the glyph, and sums the squares of the
// differences between pixels and cells.
func (m *matcher) squaredError(g *glyph) int {
	m.guide.draw(g)
	sum := 0
	for y := -1; y <= g.H; y++ {
		var row []uint64
		if 0 <= y && y < g.H {
			row = g.Row(y)
		}
		for x := -1; x <= g.W; x += 8 {
			cells := binary.LittleEndian.Uint64(m.guide.cells[cellAt(x, y):])
			differences := (cells ^ spread(uint8(blob.Window(row, x)>>56))*fullCell) & (^uint64(0) >> (8 * max(x+7-g.W, 0) & 63))
			// The sum of squares of bytes is in the middle of a product with their reverse.
			const low = 0x00ff00ff00ff00ff
			reversed := bits.ReverseBytes64(differences)
			sum += int((differences&low*(reversed>>8&low) + differences>>8&low*(reversed&low)) >> 48)
		}
	}
	return sum
}

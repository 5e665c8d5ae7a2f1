// Package search makes the choices of the glyph methods' encoder: which blobs become
// glyphs, in which order, and with which classes.
//
// Nothing here is part of the format. Any choice gives a payload that every decoder reads,
// so all of it may improve in any release.
package search

import (
	"slices"

	"github.com/bilevel-codec/bilevel/imagecodec/internal/glyph/model"
	"github.com/bilevel-codec/bilevel/internal/blob"
)

// Effort is how hard a search looks for classes.
type Effort struct {
	Candidates int  // classes whose pictures are laid over each blob
	Alignments bool // whether the likeliest is also tried a pixel to each side
	AsItLies   bool // whether never to transpose a band, as in training and metering
	Work       int  // allowed for each pixel of a band, in rows compared and pixels costed
}

// letterLimits leaves specks to the raster, where they cost less. A blob may be wider than
// a glyph, as it may be a word that can be cut.
var letterLimits = blob.Limits{MinInk: 8, MaxWidth: widestBlob, MaxHeight: model.MaxSide}

const widestBlob = 1000

const (
	// foundingCost is what a glyph without a class costs beyond its share of a raster.
	foundingCost = 20 * costBit
	// bearableLoss lets the first classes of a page be founded before any has paid.
	bearableLoss = 400 * costBit
	// profitMemory is the most profit or loss that is remembered.
	profitMemory = 2000 * costBit
)

// Search chooses the glyphs of one group's pages, a band at a time.
type Search struct {
	Effort
	model *model.Model
	chose func(model.Glyph)

	prototypes []*prototype            // by class number
	bySize     bins[*prototype]        // the latest used last
	founders   map[uint64]*model.Class // by the hash of the founder

	// About the band.
	band, scratch blob.Shape // the first has the pixels that no glyph has taken
	lines         []blob.Line
	coming        bins[comingBlob] // the blobs not yet coded, in order
	copies        map[uint64]int   // how often each shape occurs
	rendered      bool             // whether its letters repeat exactly
	work          int              // still allowed

	profit      int // what classes have saved lately, less what founding them has cost
	usualMisfit int // the running median of plans' misfits, in 16ths
	strip       strip
	candidates  []candidate
}

// New returns the search for a group.
func New(e Effort) *Search {
	m := &Search{
		Effort: e, usualMisfit: 80 * 16,
		founders: map[uint64]*model.Class{}, copies: map[uint64]int{},
	}
	m.strip.costs.fill()
	return m
}

// Load takes the packed rows of a band, finds its lines of text, and returns how it is to
// be coded: as its positive, and with the lines running across.
func (m *Search) Load(pix []byte, width, height int) model.Band {
	m.band.Reset(width, height)
	m.band.Load(pix)
	b := model.Band{Negative: m.band.Ink() > width*height/8*5}
	if b.Negative {
		m.band.Invert()
	}
	m.lines = blob.Text(&m.band, &m.scratch, letterLimits)
	if b.Transposed = !m.AsItLies && blob.Sideways(&m.band, m.lines); b.Transposed {
		m.scratch.Transpose(&m.band)
		m.band, m.scratch = m.scratch, m.band
		m.lines = blob.Text(&m.band, &m.scratch, letterLimits)
	}
	b.W, b.H = m.band.W, m.band.H
	return b
}

// EncodeGlyphs has the group's model code the letters of the band, which it has started,
// and takes them out of the band. Unless chose is nil it is given each glyph first, whose
// pixels never change.
func (m *Search) EncodeGlyphs(into *model.Model, chose func(model.Glyph)) {
	// A blob with less ink, and none beside it, is cheaper in the raster.
	const loneInk = 40
	lines := slices.DeleteFunc(m.lines, func(l blob.Line) bool { return len(l) == 1 && l[0].Ink() < loneInk })
	m.model, m.chose, m.lines = into, chose, nil
	m.work = m.band.W * m.band.H * m.Work
	m.forgetDropped()
	m.survey(lines)
	for _, line := range lines {
		m.encodeLine(line)
	}
	m.coming = bins[comingBlob]{}
	clear(m.copies)
}

// Rest returns what the glyphs have left of the band, and that many taps for it or none.
func (m *Search) Rest(taps int) (*blob.Shape, []model.Tap) {
	return &m.band, chooseTaps(&m.band, taps)
}

func (m *Search) outOfWork() bool { return m.work < 0 }

// survey notes the blobs to come, and whether they were rendered rather than scanned.
func (m *Search) survey(lines []blob.Line) {
	const letterHeight = 8 // lower blobs repeat by chance
	letters, repeats := 0, 0
	for _, line := range lines {
		for _, b := range line {
			hash, size := b.Hash(), sizeOf(&b.Shape)
			if b.H >= letterHeight {
				letters++
				repeats += asBit(m.copies[hash] > 0 || m.founders[hash] != nil)
			}
			m.copies[hash]++
			m.coming.set(size, append(m.coming.of(size), comingBlob{Blob: b, words: len(b.Words)}))
		}
	}
	m.rendered = repeats*3 > letters
}

// next takes the first blob off a line.
func (m *Search) next(line *blob.Line) *blob.Blob {
	b := (*line)[0]
	size := sizeOf(&b.Shape)
	*line = (*line)[1:]
	m.coming.set(size, m.coming.of(size)[1:])
	return b
}

func (m *Search) encode(p *plan) {
	if m.chose != nil {
		m.chose(p.Glyph)
	}
	home := m.model.EncodeGlyph(&p.Glyph)
	m.band.Flip(&p.Shape, p.X, p.Y)
	if p.Class != nil && p.Relation != model.Repeat {
		m.usualMisfit += 16*asBit(p.misfit*16 > m.usualMisfit) - 8
	}
	m.profit = clamp(m.profit+p.loose-p.cost-asBit(p.Class == nil)*foundingCost, profitMemory)
	switch {
	case home == nil:
	case home != p.Class:
		m.register(home)
	default:
		m.refresh(m.prototypes[home.Number()])
	}
}

func asBit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func abs(v int) int { return max(v, -v) }

func clamp(v, limit int) int { return max(-limit, min(v, limit)) }

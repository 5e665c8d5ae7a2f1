package glyph

import "github.com/bilevel-codec/bilevel/imagecodec/internal/network"

var K [32]int

// design is what sets one method apart from the other. With the trained tables, it
// fixes the meaning of a payload for good.
type design struct {
	name          string
	guided, plain predictorDesign
	taps          int  // how many the encoder places
	calm          int  // pixels of one colour all round that start a run; more is smaller and slower
	grain         int  // the log of the step in which classes are placed, in 16ths of a pixel
	tallyShift    uint // 64 less the log of the number of tallies
}

// predictorDesign is the features and the temper of one network.
type predictorDesign struct {
	fixed   int // inputs that are not listed here
	patches []patch
	tallies []template
	pairs   [][2]uint16 // of cells, as offsets in a guide
	width   int         // hidden units

	doubt uint16 // a gate less sure than this, in 65536ths, asks the network
	rate  int32  // of learning, in 65536ths
	least int32  // miss that is learned from at once
}

func (d *predictorDesign) shape() network.Shape {
	return network.Shape{Inputs: d.fixed + len(d.patches) + len(d.tallies) + len(d.pairs), Selectors: selectors, Width: d.width}
}

// patch is 4 pixels by 2. Its lower left one lies dx to the right and up+1 rows above.
type patch struct{ dx, up int8 }

const maxTallies = 12

// template chooses the context of a tally, from the nearby pixels and the extras.
type template struct{ pixels, extra, salt uint64 }

// The extras: taps in a raster, the cells at and around the pixel in a guided glyph, and
// the pixel's place on the page.
const (
	allTaps      = 0xff
	centreCell   = 0x0000e
	crossOfCells = 0x99ccc
	wholeColumn  = 0xffff << 32
	wholeRow     = 0xffff << 48
	ditherPhase  = 7<<32 | 7<<48
	parity       = 1<<32 | 1<<48
)

// within selects the nearby pixels whose squared distance is at most that.
func within(squared int) (mask uint64) {
	bit := 0
	add := func(dx, dy int) {
		if dx*dx+dy*dy <= squared {
			mask |= 1 << bit
		}
		bit++
	}
	for dx := 1; dx <= 8; dx++ {
		add(dx, 0)
	}
	for up, reach := range [...]int{6, 6, 4, 3, 3, 3} {
		for dx := -reach; dx <= reach; dx++ {
			add(dx, up+1)
		}
	}
	return mask
}

// salted gives each template a part of the hash of its own.
func salted(first uint64, templates ...template) []template {
	for i := range templates {
		templates[i].salt = (first + uint64(i)) * 0x2545f4914f6cdd1d
	}
	return templates
}

// cells lists pairs of cells, each given as dx and dy twice.
func cells(places ...[4]int) (pairs [][2]uint16) {
	for _, p := range places {
		pairs = append(pairs, [2]uint16{uint16(p[1]*guideStride + p[0]), uint16(p[3]*guideStride + p[2])})
	}
	return pairs
}

func glyphDesign() *design {
	return &design{
		name: "glyph", taps: 4, calm: 2 + K[8], grain: 2 + K[9], tallyShift: 64 - 18,
		guided: predictorDesign{
			fixed:   guidedInputs,
			patches: []patch{{-4, 0}, {1, 0}, {-2, 2}},
			tallies: salted(1, template{pixels: within(5), extra: parity}),
			pairs:   cells([4]int{-1, 0, 0, -1}, [4]int{1, 0, 0, 1}, [4]int{-1, -1, 1, -1}, [4]int{-1, 1, 1, 1}, [4]int{-2, 0, 0, -2}, [4]int{2, 0, 0, 2}),
			width:   32, doubt: uint16(256 + K[10]), rate: int32(200 + K[11]), least: int32(8192 + K[12]),
		},
		plain: predictorDesign{
			fixed:   plainInputs,
			patches: []patch{{-4, 0}, {1, 0}, {-2, 2}, {-6, 2}, {2, 2}, {5, 0}, {-2, 4}},
			tallies: salted(101, template{pixels: within(13)}, template{pixels: within(2), extra: allTaps | parity}, template{pixels: within(1), extra: ditherPhase}),
			width:   32, doubt: uint16(256 + K[10]), rate: int32(200 + K[13]), least: int32(8192 + K[12]),
		},
	}
}

func neuralDesign() *design {
	d := glyphDesign()
	d.name = "neural"
	return d
}

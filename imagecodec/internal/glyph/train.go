//go:build train

package glyph

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/network"
)

// course is how one method is trained.
type course struct {
	design   *design
	examples int // about how many each network is given
	schedule network.Schedule
}

// Train returns the tables of both methods, by their paths from the top of the
// repository. They depend on nothing but the pages and their order.
func Train(pages []*bitmap.Bitmap, log io.Writer) (map[string][]byte, error) {
	if len(pages) == 0 {
		return nil, errors.New("glyph: no pages to train on")
	}
	files := map[string][]byte{}
	for _, c := range []course{
		{glyphDesign(), 16_000_000, network.Schedule{Steps: 40_000_000, Rate: 600}},
		{neuralDesign(), 16_000_000, network.Schedule{Steps: 40_000_000, Rate: 600}},
	} {
		files["imagecodec/internal/glyph/"+c.design.name+".tables"] = c.run(pages, log)
	}
	return files, nil
}

func (c course) run(pages []*bitmap.Bitmap, log io.Writer) []byte {
	t := newTrainer(c.design)
	t.survey(pages)
	t.collect(pages, c.examples)
	return t.finish(c.schedule, log)
}

// trainer watches the training pages being encoded twice: once to count bits for the
// counters, and once, with those counters, to collect examples for the networks.
type trainer struct {
	design   *design
	table    []byte // the counters, as stored
	counters []counter
	mixer    *context.Mixer
	model    *model

	page, total [][2]int64 // zeros and ones of each counter
	asks        [2]int64   // of the guided and the plain network
	examples    [2][]byte
	share       [2]uint64 // of the asks that become examples, in 2^32nds
	random      *rand.PCG
}

func newTrainer(d *design) *trainer {
	return &trainer{design: d, table: make([]byte, 2*trainedCounters), random: rand.NewPCG(3, 4),
		page: make([][2]int64, trainedCounters), total: make([][2]int64, trainedCounters)}
}

// encode codes the pages, some alone and some in groups, as users do.
func (t *trainer) encode(pages []*bitmap.Bitmap, after func()) {
	var c *Codec
	for i, page := range pages {
		if i%8 < 5 || page.Height != pages[i-1].Height {
			t.counters, _ = loadCounters(string(t.table))
			t.model = blankModel(t.design, t.counters)
			if t.mixer == nil {
				t.mixer = t.model.layout.mixer
				t.mixer.Rate /= 2
			}
			t.model.layout.mixer, t.model.watcher = t.mixer, t
			for _, p := range t.predictors() {
				p.net = network.New(p.shape())
			}
			c = &Codec{design: t.design, model: t.model}
		}
		c.Encode(nil, page)
		after()
	}
}

func (t *trainer) predictors() [2]*predictor {
	return [2]*predictor{&t.model.pixels.guided, &t.model.pixels.plain}
}

// survey sets the counters.
func (t *trainer) survey(pages []*bitmap.Bitmap) {
	// No page counts for more than this in one context, lest it speak for all.
	const pageWeight = 20_000
	t.encode(pages, func() {
		for i, n := range t.page {
			scale := max(n[0]+n[1], pageWeight)
			t.total[i][0] += n[0] * 16 * pageWeight / scale
			t.total[i][1] += n[1] * 16 * pageWeight / scale
		}
		clear(t.page)
	})
	for i, n := range t.total {
		p := (n[1] + 6) << 16 / (n[0] + n[1] + 12)
		logit := divide(int(context.Stretch(uint16(p))), logitStep)
		// Training counts for about as many bits as hold a few of the rarer kind.
		span := min((n[0]+n[1])/16, int64(8+K[20])<<16/max(min(p, 1<<16-p), 1))
		age := 0
		for age < 255 && int64(counterSpan(age)) < span {
			age++
		}
		t.table[2*i], t.table[2*i+1] = byte(clamp(logit, 127)), byte(age)
	}
}

// collect gathers about that many examples for each network.
func (t *trainer) collect(pages []*bitmap.Bitmap, examples int) {
	for i, p := range t.predictors() {
		t.share[i] = uint64(examples) << 32 / uint64(max(t.asks[i], 1))
		t.examples[i] = make([]byte, 0, int(min(int64(examples), t.asks[i]))*(p.shape().Inputs+selectors+1))
	}
	t.encode(pages, func() {})
}

// finish trains the networks, and returns the tables.
func (t *trainer) finish(schedule network.Schedule, log io.Writer) []byte {
	table := slices.Clone(t.table)
	for set := range mixerSets {
		for _, w := range t.mixer.Weights(set) {
			table = binary.LittleEndian.AppendUint16(table, uint16(clamp(int(w>>weightShift), 1<<15-1)))
		}
	}
	for i, p := range t.predictors() {
		shape := p.shape()
		fmt.Fprintf(log, "%s: network %+v, %d examples of %d\n", t.design.name, shape, len(t.examples[i])/(shape.Inputs+selectors+1), t.asks[i])
		table = network.Train(shape, t.examples[i], schedule).AppendTable(table)
	}
	return table
}

func (t *trainer) coded(int, uint16)          {}
func (t *trainer) topic(topic, int, int, int) {}

func (t *trainer) counted(c *counter, bit int) {
	t.page[(uintptr(unsafe.Pointer(c))-uintptr(unsafe.Pointer(&t.counters[0])))/unsafe.Sizeof(*c)][bit]++
}

func (t *trainer) asked(p *predictor, bit int) bool {
	i := asBit(p == &t.model.pixels.plain)
	p.tried = 0 // a network that is not run is not on trial
	if t.share[i] == 0 {
		t.asks[i]++
	} else if t.random.Uint64()>>32 < t.share[i] {
		t.examples[i] = append(append(t.examples[i], p.net.Features[:p.shape().Inputs+selectors]...), byte(bit))
	}
	return true
}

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

// Train returns the tables of the method glyph, by their path from the top of the
// repository. They depend on nothing but the pages and their order.
func Train(pages []*bitmap.Bitmap, log io.Writer) (map[string][]byte, error) {
	return trainFile(glyphDesign(), pages, log)
}

// TrainNeural is Train for the method neural.
func TrainNeural(pages []*bitmap.Bitmap, log io.Writer) (map[string][]byte, error) {
	return trainFile(neuralDesign(), pages, log)
}

func trainFile(d *design, pages []*bitmap.Bitmap, log io.Writer) (map[string][]byte, error) {
	if len(pages) == 0 {
		return nil, errors.New("no pages to train on")
	}
	return map[string][]byte{"imagecodec/internal/glyph/" + d.name + ".tables": train(d, withVariants(pages), log)}, nil
}

func train(d *design, pages []*bitmap.Bitmap, log io.Writer) []byte {
	d.effort.asItLies = true
	t := &trainer{
		design: d, table: make([]byte, 2*trainedCounters), random: rand.NewPCG(3, 4),
		page: make([][2]int64, trainedCounters),
	}
	// The encoder's choices depend on the counters, so a few pages give it rough ones first.
	t.count(part(pages, 0, 8))
	t.count(pages)
	nets := t.teach(pages, log)

	table := slices.Clone(t.table)
	for set := range mixerSets {
		for _, w := range t.mixer.Weights(set) {
			table = binary.LittleEndian.AppendUint16(table, uint16(clamp(int(w>>weightShift), 1<<15-1)))
		}
	}
	return nets[1].AppendTable(nets[0].AppendTable(table))
}

// part returns one of several even shares of the pages. Neighbours stay together in threes.
func part(pages []*bitmap.Bitmap, which, of int) (share []*bitmap.Bitmap) {
	for i, page := range pages {
		if i/3%of == which {
			share = append(share, page)
		}
	}
	return share
}

// trainer watches pages being encoded: first to count bits for the counters, and then,
// with those counters, to collect examples for the guided and the plain network.
type trainer struct {
	design   *design
	table    []byte // the counters, as stored
	counters []counter
	mixer    *context.Mixer // of the layout; it learns all along
	model    *model
	random   *rand.PCG

	page [][2]int64 // zeros and ones of each counter, on this page

	collecting, reserving bool
	examples, reserve     [2][]byte
}

// encode codes the pages, some alone and some in groups, as users do.
func (t *trainer) encode(pages []*bitmap.Bitmap, after func()) {
	var c *Codec
	for i, page := range pages {
		if i%6 < 4 || page.Height != pages[i-1].Height {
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

// count sets each counter from the bits that it sees in the pages.
func (t *trainer) count(pages []*bitmap.Bitmap) {
	// No page counts for more than this in one context, lest it speak for all.
	const pageWeight = 20_000
	total := make([][2]int64, trainedCounters)
	t.encode(pages, func() {
		for i, n := range t.page {
			scale := max(n[0]+n[1], pageWeight)
			total[i][0] += n[0] * 16 * pageWeight / scale
			total[i][1] += n[1] * 16 * pageWeight / scale
		}
		clear(t.page)
	})
	for i, n := range total {
		p := (n[1] + 6) << 16 / (n[0] + n[1] + 12)
		logit := divide(int(context.Stretch(uint16(p))), logitStep)
		// Training counts for about as many bits as hold a few of the rarer kind.
		span := min((n[0]+n[1])/16, 8<<16/max(min(p, 1<<16-p), 1))
		age := 0
		for age < 255 && int64(counterSpan(age)) < span {
			age++
		}
		t.table[2*i], t.table[2*i+1] = byte(clamp(logit, 127)), byte(age)
	}
}

// reserveShare is one in how many examples from the pages as they are is kept for the end.
const reserveShare = 6

// teach trains the networks. They have so many weights that a second look at an example
// does harm, so each is shown once, and the pages turned over give more. Examples are
// collected and studied a round at a time, which bounds memory. The last round has some
// from every page, so that no few pages have the last word.
func (t *trainer) teach(pages []*bitmap.Bitmap, log io.Writer) (nets [2]*network.Net) {
	const rounds = 12
	// The rates fall to these shares, in 65536ths, by the start of the last round and by its
	// end. Any lower, and rounding would lose the small misses but not the large.
	const lastShare, endShare = 10_000, 2000
	rates := network.Rates{Inputs: 750, Selectors: 100}
	var pupils [2]*network.Pupil
	for i, p := range t.predictors() {
		pupils[i] = network.NewPupil(p.shape())
	}
	t.collecting = true
	turns := []func(*bitmap.Bitmap) *bitmap.Bitmap{upsideDown, mirrored, nil}
	done, all := 0, rounds*len(turns)
	share := func() int { return 1<<16 - (1<<16-lastShare)*done/all }
	for _, turn := range turns {
		t.reserving = turn == nil
		for round := range rounds {
			lesson := part(pages, round, rounds)
			for i := 0; turn != nil && i < len(lesson); i++ {
				lesson[i] = turn(lesson[i])
			}
			t.encode(lesson, func() {})
			from := share()
			done++
			for i, pupil := range pupils {
				pupil.Study(t.examples[i], rates, from, share())
				t.examples[i] = t.examples[i][:0]
			}
		}
		fmt.Fprintf(log, "%s: %d of %d rounds\n", t.design.name, done, all)
	}
	for i, pupil := range pupils {
		pupil.Study(t.reserve[i], rates, lastShare, endShare)
		nets[i] = pupil.Finish()
	}
	return nets
}

func (t *trainer) coded(int, uint16)          {}
func (t *trainer) topic(topic, int, int, int) {}

func (t *trainer) counted(c *counter, bit int) {
	t.page[(uintptr(unsafe.Pointer(c))-uintptr(unsafe.Pointer(&t.counters[0])))/unsafe.Sizeof(*c)][bit]++
}

func (t *trainer) asked(p *predictor, bit int) bool {
	if t.collecting {
		examples := &t.examples
		if t.reserving && t.random.Uint64()%reserveShare == 0 {
			examples = &t.reserve
		}
		i := asBit(p == &t.model.pixels.plain)
		examples[i] = append(append(examples[i], p.net.Features[:p.shape().Inputs+p.selectors]...), byte(bit))
	}
	return true
}

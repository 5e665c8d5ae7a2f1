package glyph

import (
	_ "embed"

	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/network"
)

// What training found, in the order in which newModel reads it. This remakes both:
//
//	go run -tags train ./internal/cmd/train glyph neural
var (
	//go:embed glyph.tables
	glyphTables string
	//go:embed neural.tables
	neuralTables string
)

const (
	layoutCounters  = int(fields) * situations * nodes
	trainedCounters = 2*len(guidedGates{}) + 3*len(plainGates{}) + runCounters + layoutCounters

	// A stored counter is two bytes: its logit in these steps, and its age.
	logitStep = 24
	// A stored mixer weight is two bytes, low first, without this many low bits.
	weightShift = 12
)

// blankModel returns a model that uses these counters, and has no networks yet.
func blankModel(d *design, counters []counter) *model {
	m := &model{}
	m.rates.fill()
	take := func(n int) []counter {
		taken := counters[:n]
		counters = counters[n:]
		return taken
	}

	p := &m.pixels
	p.coder, p.design = &m.coder, d
	p.guided = predictor{predictorDesign: d.guided, pace: network.Pace{Least: d.guided.leastMiss}}
	p.plain = predictor{predictorDesign: d.plain, pace: network.Pace{Least: d.plain.leastMiss}}
	for i := range p.guidedGates {
		p.guidedGates[i] = (*guidedGates)(take(len(guidedGates{})))
	}
	for i := range p.plainGates {
		p.plainGates[i] = (*plainGates)(take(len(plainGates{})))
	}
	p.runs = (*[runCounters]counter)(take(runCounters))
	p.echoes.fill()
	if d.detailed {
		p.jury, p.tallies = newJury(), make([]tally, 1<<d.tallyBits)
		p.levels.fill()
	} else {
		p.kernel.prepare()
	}

	m.layout.symbols = symbols{
		coder:    &m.coder,
		trained:  take(layoutCounters),
		memories: new([1 << memoryBits]memory),
		mixer:    context.NewMixer(1+memories, mixerSets),
	}
	m.layout.mixer.Rate = mixerRate
	return m
}

// loadCounters returns the counters at the start of the tables, and the rest.
func loadCounters(tables string) ([]counter, string) {
	var probabilities [256]counter
	for i := range probabilities {
		probabilities[i] = counter(context.Squash(int32(int8(i))*logitStep)) << 16
	}
	counters := make([]counter, trainedCounters)
	for i := range counters {
		counters[i] = probabilities[tables[2*i]] | counter(tables[2*i+1])
	}
	return counters, tables[2*trainedCounters:]
}

func newModel(d *design, tables string) *model {
	counters, tables := loadCounters(tables)
	m := blankModel(d, counters)
	for set := range mixerSets {
		weights := m.layout.mixer.Weights(set)
		for i := range weights {
			weights[i] = int32(int16(tables[0])|int16(tables[1])<<8) << weightShift
			tables = tables[2:]
		}
	}
	m.pixels.guided.net, tables = network.Load(d.guided.shape(), tables)
	m.pixels.plain.net, _ = network.Load(d.plain.shape(), tables)
	return m
}

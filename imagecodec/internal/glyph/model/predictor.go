package model

import (
	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/network"
)

// predictor is a network and how it learns.
type predictor struct {
	predictorDesign
	net  *network.Net
	pace network.Pace
}

// ask starts the network on the features set. Its answer takes a while, in which the
// processor can do other work.
func (m *pixelModel) ask(p *predictor, bit int) {
	if m.observer != nil {
		m.skipped = m.observer.Asked(p == &m.guided, p.net.Features[:p.inputs+p.selectors], bit)
	}
	if !m.skipped {
		p.net.Forward()
	}
}

// codeAsked codes a pixel by the network's answer, and learns from it. It returns the pixel,
// and how far that lay above its probability.
func (m *pixelModel) codeAsked(p *predictor, gate *Counter, bit int) (int, int32) {
	var miss int32
	if m.skipped {
		m.codeBy(bit, gate)
	} else {
		probability := context.Squash(p.net.Logit())
		bit = m.codeWith(bit, probability, gate.p(), gate)
		miss = int32(bit)<<16 - int32(probability)
	}
	if p.templates != nil {
		m.tallies.update(len(p.templates), bit)
	}
	if due := p.pace.Due(miss); due != 0 {
		p.net.Learn(due, p.rates)
	}
	return bit, miss
}

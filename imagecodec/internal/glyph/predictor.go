package glyph

import (
	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/network"
)

// predictor is a network, and the tallies among its features.
type predictor struct {
	predictorDesign
	net  *network.Net
	pace network.Pace
}

// trial watches the plain network for noise, on which it costs much time and does no better
// than the share of ink alone. That share then codes the pixels, for longer and longer
// pauses while the noise lasts.
type trial struct {
	ink              int32 // the running share, in 2^24ths
	tried            int32
	network, unaided int32 // sums of squared misses, in 65536ths
	failures         int32 // in a row
	doubt            int32 // by how much the gates have done better of late, during a pause
	rest             int32 // pixels left of this pause
}

const (
	// trialLength is the number of pixels by which the network is judged.
	trialLength = 4096
	// patience is the number of failures in a row that are taken for chance.
	patience = 3
	// longestPause, in trials, trades speed on noise for noticing that it has ended.
	longestPause = 24
	// enoughDoubt ends a pause early: the gates have done better by this many whole misses.
	enoughDoubt = 8 << 16
)

func (t *trial) p() uint16 { return uint16(t.ink >> 8) }

// see takes a pixel, and returns the square of the share's miss.
func (t *trial) see(bit int) int32 {
	miss := int32(bit)<<8 - t.ink>>16
	t.ink += (int32(-bit&0xffffff) - t.ink) >> 9
	return miss * miss
}

// judge takes a pixel and the network's miss.
func (t *trial) judge(bit int, miss int32) {
	t.unaided += t.see(bit)
	t.network += (miss >> 8) * (miss >> 8)
	if t.tried++; t.tried == trialLength {
		t.conclude()
	}
}

// conclude ends a trial, and starts a pause or the next.
func (t *trial) conclude() {
	// Next to no misses at all is clean paper, and no noise.
	if t.unaided >= enoughDoubt && t.network > t.unaided-t.unaided/32 {
		t.failures = min(t.failures+1, patience+longestPause)
	} else {
		t.failures = 0
	}
	pause := max(t.failures-patience, 0)
	*t = trial{ink: t.ink, failures: t.failures, rest: min(pause*pause, longestPause) * trialLength}
}

// wait takes a pixel of a pause, and its gate's probability.
func (t *trial) wait(bit int, gate uint16) {
	miss := int32(bit)<<8 - int32(gate>>8)
	t.rest--
	if t.doubt = max(t.doubt+t.see(bit)*15/16-miss*miss, 0); t.doubt > enoughDoubt {
		t.rest, t.failures = 0, 0
	}
}

// predict codes a pixel from the features set, and learns from it. It returns the pixel,
// and how far that lay above its probability.
func (m *pixelModel) predict(p *predictor, gate *counter, bit int) (int, int32) {
	var miss int32
	if m.watcher != nil && m.watcher.asked(p, bit) {
		m.codeBy(bit, gate)
	} else {
		probability := context.Squash(p.net.Predict())
		bit = m.codeWith(bit, probability, gate)
		miss = int32(bit)<<16 - int32(probability)
		if due := p.pace.Due(miss); due != 0 {
			p.net.Learn(due, p.rates)
		}
	}
	for k := range p.tallies {
		m.tallies[p.tallies[k].slot].update(bit)
	}
	return bit, miss
}

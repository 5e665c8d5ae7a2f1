package glyph

import (
	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/network"
)

// predictor is a network, and the tallies among its features.
type predictor struct {
	*predictorDesign
	net   *network.Net
	pace  network.Pace
	slots [maxTallies]*tally // those of the pixel being coded

	// On noise the network does no better than the gate, at many times the cost. So it is
	// on trial all the time, and rests for longer and longer while it fails.
	tried, gain int32
	rest, pause int32
}

const (
	// trialLength is the number of pixels by which a network is judged.
	trialLength = 4096
	// leastGain is the fall in squared error for each pixel, in 65536ths, that passes.
	leastGain = 24
	// longestPause trades speed on noise for noticing soon that it has ended.
	longestPause = 16 * trialLength
)

// resting reports whether the gate is to code this pixel alone.
func (p *predictor) resting() bool {
	if p.rest == 0 {
		return false
	}
	p.rest--
	return true
}

// judge compares the network's miss with the gate's.
func (p *predictor) judge(miss, gateMiss int32) {
	p.gain += (gateMiss>>4)*(gateMiss>>4)>>8 - (miss>>4)*(miss>>4)>>8
	if p.tried++; p.tried < trialLength {
		return
	}
	if p.gain < leastGain*trialLength {
		p.rest, p.pause = p.pause, min(2*p.pause+trialLength, longestPause)
	} else {
		p.pause = 0
	}
	p.tried, p.gain = 0, 0
}

// predict codes a pixel from the features set, learns from it, and returns it and the miss.
func (m *pixelModel) predict(p *predictor, bit int) (int, int32) {
	var miss int32
	if m.watcher != nil && m.watcher.asked(p, bit) {
		miss = 0
	} else {
		probability := context.Squash(p.net.Predict())
		bit = m.code(bit, probability)
		miss = int32(bit)<<16 - int32(probability)
		if due := p.pace.Due(miss); due != 0 {
			p.net.Learn(due, p.rate)
		}
	}
	for _, t := range p.slots[:len(p.tallies)] {
		t.update(bit)
	}
	return bit, miss
}

package mix

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	// shortestPlanned is the length below which a block is modelled whole.
	shortestPlanned = 512

	// shortestRepeat is how many bytes key the search for repeats.
	shortestRepeat = 32
	// One position in 2^anchorBits is searched, chosen by its bytes so that a repeat
	// has the same anchors as its source. Fewer are faster, and miss short repeats.
	anchorBits = 5
	// mostUnanchored forces an anchor in data whose few patterns yield none.
	mostUnanchored = 251

	// window is how many bytes are judged at a time. A longer window judges more
	// surely, but blurs the edges of a span.
	window = 128
	// edgeCost is the gain, in hundredths of a byte, that pays for a change between
	// storing and modelling. It covers a span's header, and chance in the estimate.
	edgeCost = 1200
	// orderStride is how many windows share one measure of order and smoothness,
	// which are slower to take than that of skew.
	orderStride = 4
	// A long block of noise may be skimmed, which finds only the longer repeats and
	// stretches of text: it judges one window in skimStride until one shows a gain,
	// and anchors on one byte value, which vector instructions find.
	shortestSkimmed = 256 << 10
	skimStride      = 5
	skimAnchor      = 0x9d
	// samples is how many windows decide whether a block is mostly noise.
	samples = 64
)

// A planner chooses the spans of a block. It reads the block about twice, which takes
// a small fraction of the time that modelling would.
type planner struct {
	leastGain int // for this block; see Size
	skimming  bool
	spans     []span
	anchors   []uint32 // by hash of the bytes there: an earlier anchor
	follows   []byte   // by the last two bytes: the one that last followed them
	changes   []byte   // by window: see storeNoise
}

// plan returns the block's spans, in order. They are valid until the next call.
func (p *planner) plan(block []byte, s *Size) []span {
	if len(block) < shortestPlanned {
		return nil
	}
	p.spans, p.leastGain, p.skimming = p.spans[:0], s.leastGain, false
	anchors := len(block) >> anchorBits
	if p.mostlyNoise(block) {
		p.leastGain = s.leastGainInNoise
		if p.skimming = s.skims && len(block) >= shortestSkimmed; p.skimming {
			anchors = len(block) >> 8
		}
	}
	p.anchors = append(p.anchors[:0], make([]uint32, 1<<bits.Len(uint(anchors)))...)
	p.follows = append(p.follows[:0], make([]byte, min(1<<bits.Len(uint(len(block))), 1<<16))...)
	done := 0
	for at := p.nextAnchor(block, 1); at+shortestRepeat <= len(block); at = p.nextAnchor(block, at+1) {
		repeat := p.repeatAt(block, at, done)
		if repeat.length < shortestRepeat {
			continue
		}
		// A short repeat is left to the model, unless it lies in noise.
		if repeat.length >= s.longRepeat || p.isNoise(block[repeat.start:min(repeat.start+4*window, len(block))]) {
			p.storeNoise(block, done, repeat.start)
			p.spans = append(p.spans, repeat)
			done = repeat.end()
		}
		at = repeat.end() - 1
	}
	p.storeNoise(block, done, len(block))
	return p.spans
}

func (p *planner) nextAnchor(block []byte, at int) int {
	if p.skimming {
		end := min(at+4*mostUnanchored, len(block))
		if i := bytes.IndexByte(block[at:end], skimAnchor); i >= 0 {
			return at + i
		}
		return end
	}
	for end := min(at+mostUnanchored, len(block)-8); at < end; at++ {
		if binary.LittleEndian.Uint64(block[at:at+8])*0x9e3779b97f4a7c15>>(64-anchorBits) == 0 {
			break
		}
	}
	return at
}

// repeatAt notes an anchor, and returns the repeat around it. That starts no earlier
// than done, and may be empty.
func (p *planner) repeatAt(block []byte, at, done int) span {
	var hash uint32
	for i := 0; i < shortestRepeat; i += 8 {
		hash = hash64(binary.LittleEndian.Uint64(block[at+i:]) + uint64(hash))
	}
	// An entry's top bits hold some of the hash, which spares most looks at the block.
	const positionBits = 24
	entry := &p.anchors[hash&uint32(len(p.anchors)-1)]
	earlier := *entry ^ hash>>positionBits<<positionBits
	*entry = hash>>positionBits<<positionBits | uint32(at)
	if earlier == 0 || earlier >= uint32(at) {
		return span{}
	}
	start, end, distance := at, at, at-int(earlier)
	for end+8 <= len(block) && binary.LittleEndian.Uint64(block[end:]) == binary.LittleEndian.Uint64(block[end-distance:]) {
		end += 8
	}
	if end-at < shortestRepeat {
		return span{}
	}
	for end < len(block) && block[end] == block[end-distance] {
		end++
	}
	for start > max(done, distance) && block[start-1] == block[start-1-distance] {
		start--
	}
	return span{start, end - start, distance}
}

// mostlyNoise reports whether three in five of the block's windows look compressed.
func (p *planner) mostlyNoise(block []byte) bool {
	noisy := 0
	for i := range samples {
		piece := block[(len(block)-window)/(samples-1)*i:][:window]
		if max(skewGain(piece), smoothGain(piece)) < p.leastGain*window {
			noisy++
		}
	}
	return 5*noisy > 3*samples
}

// isNoise reports whether data is spread so evenly over the byte values that it looks
// compressed. Two windows are the least on which it will say so.
func (p *planner) isNoise(data []byte) bool {
	gain := 0
	for piece := range slices.Chunk(data, window) {
		if gain += skewGain(piece) - p.leastGain*len(piece); gain > edgeCost {
			return false
		}
	}
	return gain < 0 && len(data) >= 2*window
}

// storeNoise adds the stored spans between start and end. It takes the choice of
// windows that gains most after paying for its edges, by Viterbi's algorithm.
func (p *planner) storeNoise(block []byte, start, end int) {
	// The bits of a change say that the best way to store the window, or to model it,
	// does the opposite with the window before.
	const toStored, toModelled = 1, 2
	p.changes = p.changes[:0]
	lead := 0 // of the best way that ends by modelling over the best that ends by storing
	order, probed := 0, start
	for at := start; at < end; at += window {
		if p.skimming && lead < -edgeCost && at >= probed {
			skipped := p.skim(block[at:end])
			p.changes = append(p.changes, make([]byte, skipped)...)
			at += skipped * window
			probed = at + skimStride*window
		}
		piece := block[at:min(at+window, end)]
		var change byte
		if lead > edgeCost {
			change, lead = toStored, edgeCost
		} else if lead < -edgeCost {
			change, lead = toModelled, -edgeCost
		}
		if len(p.changes)%orderStride == 0 {
			order = max(p.orderGain(piece), smoothGain(piece))
		}
		p.changes = append(p.changes, change)
		lead += max(skewGain(piece), order) - p.leastGain*len(piece)
	}

	first, stored := len(p.spans), lead < 0
	for i, change := range slices.Backward(p.changes) {
		at := start + i*window
		if stored && (change == toStored || i == 0) && end-at >= window/2 {
			p.spans = append(p.spans, span{start: at, length: end - at})
		}
		if stored && change == toStored || !stored && change == toModelled {
			stored, end = !stored, at
		}
	}
	slices.Reverse(p.spans[first:])
}

// skim returns how many windows at the start of data seem to be noise. It leaves at
// least one byte.
func (p *planner) skim(data []byte) (windows int) {
	for ; (windows+skimStride)*window < len(data); windows += skimStride {
		probe := data[(windows+skimStride-1)*window:][:window]
		if least := p.leastGain * window; skewGain(probe) > least || p.orderGain(probe) > least {
			break
		}
	}
	return windows
}

package glyph

import (
	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/glyph/model"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/glyph/search"
	"github.com/bilevel-codec/bilevel/internal/blob"
)

// The search weighs each glyph by what the model has learned from all before it. To run
// ahead of the coder it keeps a silent model of its own, which learns just that much. So
// its choices, and the payload, are those of one thread.

// A batch of glyphs trades the coder's wait for the first against the cost of waking it.
// The search may be so many batches ahead, and so many are kept for it to fill again.
const batchGlyphs, batchesAhead, spareBatches = 64, 32, 2

// choices is what the search hands to the coder at once. Each part may be missing.
type choices struct {
	start  *model.Band
	glyphs []model.Glyph // whose classes are the silent model's
	rest   *blob.Shape   // ends the band
	taps   []model.Tap
}

// encodeBeside is Encode with the search on another goroutine.
func (c *Codec) encodeBeside(dst []byte, page *bitmap.Bitmap) []byte {
	if c.search == nil {
		c.search, c.coded = search.New(c.Effort), make(chan []model.Glyph, spareBatches)
	}
	started := false
	for pix, height := range model.Bands(page) {
		beside(c.threads > 1, func(send func(choices)) { c.searchBand(pix, page.Width, height, send) }, func(next choices) {
			if !started {
				c.prepare()
				c.Model.StartPage(dst)
				started = true
			}
			c.code(next)
		})
	}
	return c.Model.FinishPage()
}

func (c *Codec) searchBand(pix []byte, width, height int, send func(choices)) {
	send(choices{}) // the coder gets ready meanwhile
	band := c.search.Load(pix, width, height)
	if c.silent == nil {
		c.silent = model.NewSilent(c.Design)
	}
	c.silent.StartPage(nil)
	c.silent.StartBand(band)
	batch := choices{start: &band}
	c.search.EncodeGlyphs(c.silent, func(g model.Glyph) {
		if batch.glyphs = append(batch.glyphs, g); len(batch.glyphs) == batchGlyphs {
			send(batch)
			batch = choices{glyphs: c.emptyBatch()}
		}
	})
	batch.rest, batch.taps = c.search.Rest(c.Design.Taps())
	send(batch)
}

// emptyBatch returns room for a batch, which is that of one already coded if there is any.
func (c *Codec) emptyBatch() []model.Glyph {
	select {
	case glyphs := <-c.coded:
		return glyphs[:0]
	default:
		return make([]model.Glyph, 0, batchGlyphs)
	}
}

func (c *Codec) code(next choices) {
	if next.start != nil {
		c.Model.StartBand(*next.start)
	}
	for i := range next.glyphs {
		g := &next.glyphs[i]
		if g.Class != nil {
			g.Class = c.Model.Class(g.Class.Number())
		}
		c.Model.EncodeGlyph(g)
	}
	if len(next.glyphs) == batchGlyphs {
		select {
		case c.coded <- next.glyphs:
		default:
		}
	}
	if next.rest != nil {
		c.Model.EncodeRaster(next.rest, next.taps)
	}
}

// beside gives all that produce sends to consume, in order. If parallel, produce runs on a
// goroutine that has ended when beside does, and its panic is raised again in the caller's.
func beside(parallel bool, produce func(send func(choices)), consume func(choices)) {
	if !parallel {
		produce(consume)
		return
	}
	queue := make(chan choices, batchesAhead)
	var panicked any
	go func() {
		defer close(queue)
		defer func() { panicked = recover() }()
		produce(func(next choices) { queue <- next })
	}()
	defer func() {
		for range queue { // only a panic in consume leaves any
		}
	}()
	for next := range queue {
		consume(next)
	}
	if panicked != nil {
		panic(panicked)
	}
}

// Package glyph holds the page methods glyph and neural, which predict each letter
// from the earlier letters that look like it.
//
// A page is coded as a list of glyphs, and then a raster of all that is left. A glyph
// may name a class, whose picture is the average of its members so far. The picture
// is only context: every pixel of every glyph is coded, so no shape ever stands in for
// another. The two methods are one coder run with two designs.
//
// This package only joins the parts:
//
//	model   the format, which is frozen
//	search  the encoder's choices, which may improve
//	train   makes the model's tables; no part of the product
//	meter   shows where a page's bits go; no part of the product
package glyph

import (
	"fmt"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/glyph/model"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/glyph/search"
)

// Codec codes the pages of one group, in order and in one direction.
type Codec struct {
	Design *model.Design
	Effort search.Effort
	// Model is made for the first page, unless it is set before.
	Model *model.Model

	threads int
	search  *search.Search     // made for the first page encoded
	silent  *model.Model       // the search's own model, if it runs beside the coder
	coded   chan []model.Glyph // batches that the coder has done with
	failed  error
}

// New returns the method glyph.
func New() *Codec {
	return &Codec{Design: model.GlyphDesign(), Effort: search.Effort{Candidates: 3, Work: 8}}
}

// NewNeural returns the method neural, which is smaller and slower.
func NewNeural() *Codec {
	return &Codec{Design: model.NeuralDesign(), Effort: search.Effort{Candidates: 8, Alignments: true, Work: 24}}
}

// SetThreads lets an encoder search on a second goroutine, if it comes before the first page.
func (c *Codec) SetThreads(n int) { c.threads = n }

func (c *Codec) prepare() {
	if c.Model == nil {
		c.Model = model.New(c.Design)
	}
}

// Encode appends the page's payload to dst.
func (c *Codec) Encode(dst []byte, page *bitmap.Bitmap) []byte {
	if c.silent != nil || c.search == nil && c.threads > 1 {
		return c.encodeBeside(dst, page)
	}
	if c.prepare(); c.search == nil {
		c.search = search.New(c.Effort)
	}
	c.Model.StartPage(dst)
	for pix, height := range model.Bands(page) {
		c.Model.StartBand(c.search.Load(pix, page.Width, height))
		c.search.EncodeGlyphs(c.Model, nil)
		c.Model.EncodeRaster(c.search.Rest(c.Design.Taps()))
	}
	return c.Model.FinishPage()
}

// Decode fills a blank page of the right size from its payload.
func (c *Codec) Decode(page *bitmap.Bitmap, payload []byte) error {
	if c.failed == nil {
		c.prepare()
		if err := c.Model.Decode(page, payload); err != nil {
			c.failed = fmt.Errorf("%s: %w", c.Design.Name(), err)
		}
	}
	return c.failed
}

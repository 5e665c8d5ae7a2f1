package archive

import (
	"crypto/sha256"
	"slices"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Both directions follow one rule: a coded page goes on with the model of the
// coded page before it if that has the same method, and otherwise starts a new
// one. A repeat leaves the model as it is.

// groupEncoder codes the pages of one group.
type groupEncoder struct {
	choice
	threads int
	// alone says that no other page can follow, so that none can repeat.
	alone bool

	model  *imagecodec.Encoder
	seen   map[likeness]int // the place in the group of each page
	count  int
	pixels int64
}

type likeness struct {
	width, height int
	sum           [sha256.Size]byte
}

func (g *groupEncoder) encode(number int, p scan.Page, recipe []byte) (*container.Page, error) {
	// Groups are planned from the sizes that a file states, which may be false.
	if g.pixels >= container.MaxGroupPixels || g.count == container.MaxGroupPages {
		*g = groupEncoder{choice: g.choice, threads: g.threads}
	}
	c := &container.Page{
		Number: number, Continues: g.count > 0,
		Width: p.Width, Height: p.Height, Attributes: p.Attributes, Binarized: p.Binarized,
		Recipe: encodeNote(g.bytes, recipe), Metadata: encodeNote(g.bytes, p.Metadata), Source: p.Source,
		Checksum: container.Checksum(p.Pix), Repeats: g.repeats(p.Bitmap),
	}
	g.count++
	g.pixels += c.Pixels()
	if c.Repeats > 0 {
		return c, nil
	}
	var err error
	if g.model == nil {
		if g.model, err = imagecodec.NewEncoder(g.pages); err != nil {
			return nil, err
		}
		g.model.SetThreads(g.threads)
	}
	if c.Payload, err = g.model.Encode(nil, p.Bitmap); err != nil {
		return nil, err
	}
	c.Method = uint8(g.pages)
	if len(c.Payload) > len(p.Pix) {
		c.Method, c.Payload, g.model = uint8(imagecodec.Stored), p.Pix, nil
	}
	return c, nil
}

// repeats returns how many places back the group has the same pixels, or 0.
func (g *groupEncoder) repeats(b *bitmap.Bitmap) int {
	if g.alone {
		return 0
	}
	key := likeness{b.Width, b.Height, sha256.Sum256(b.Pix)}
	if place, ok := g.seen[key]; ok {
		return g.count - place
	}
	if g.seen == nil {
		g.seen = map[likeness]int{}
	}
	g.seen[key] = g.count
	return 0
}

// groupDecoder decodes the pages of one group, in order.
type groupDecoder struct {
	chunks  []*container.Page
	limits  scan.Limits
	threads int

	place  int
	model  *imagecodec.Decoder
	method imagecodec.Method
	// kept has a key for each place that a later page repeats.
	kept map[int][]byte
}

func newGroupDecoder(chunks []*container.Page, limits scan.Limits, threads int) *groupDecoder {
	g := &groupDecoder{chunks: chunks, limits: limits, threads: threads, kept: map[int][]byte{}}
	for place, c := range chunks {
		if c.Repeats > 0 {
			g.kept[place-c.Repeats] = nil
		}
	}
	return g
}

func (g *groupDecoder) done() bool { return g.place == len(g.chunks) }

// next returns the next page and its recipe.
func (g *groupDecoder) next() (p scan.Page, recipe []byte, err error) {
	c := g.chunks[g.place]
	if p.Bitmap, err = g.pixels(c); err != nil {
		return p, nil, err
	}
	if container.Checksum(p.Pix) != c.Checksum {
		return p, nil, scan.Damagedf("the decoded pixels fail their checksum")
	}
	if _, wanted := g.kept[g.place]; wanted {
		g.kept[g.place] = slices.Clone(p.Pix)
	}
	g.place++
	p.Attributes, p.Binarized, p.Source = c.Attributes, c.Binarized, c.Source
	if p.Metadata, err = decodeBlock(&c.Metadata); err != nil {
		return p, nil, err
	}
	recipe, err = decodeBlock(&c.Recipe)
	return p, recipe, err
}

func (g *groupDecoder) pixels(c *container.Page) (*bitmap.Bitmap, error) {
	if err := g.limits.CheckPage(int64(c.Width), int64(c.Height)); err != nil {
		return nil, err
	}
	if c.Repeats > 0 {
		earlier := g.place - c.Repeats
		if earlier < 0 || g.chunks[earlier].Width != c.Width || g.chunks[earlier].Height != c.Height {
			return nil, scan.Damagedf("the page repeats one that does not exist")
		}
		return &bitmap.Bitmap{Pix: slices.Clone(g.kept[earlier]), Width: c.Width, Height: c.Height}, nil
	}
	if method := imagecodec.Method(c.Method); g.model == nil || method != g.method {
		model, err := imagecodec.NewDecoder(method)
		if err != nil {
			return nil, unknownPageMethod(c.Method)
		}
		model.SetThreads(g.threads)
		g.model, g.method = model, method
	}
	b, err := g.model.Decode(c.Payload, c.Width, c.Height)
	if err != nil {
		return nil, scan.Errorf(scan.ErrDamaged, "%v", err)
	}
	return b, nil
}

func unknownPageMethod(number uint8) error { return container.Newerf("page method %d", number) }

package archive

import (
	"bytes"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
)

// splitting writes the batches of an unwrapped file. Each group of parts is
// followed by the leftover bytes up to where the next part can start: the bytes
// that no part so far makes. assembler is its mirror.
type splitting struct {
	*compression
	out   *output
	steps *queue.Queue[step]
	rest  leftovers
	// needsUpgrade says that the archive is not one that the first release reads.
	needsUpgrade bool
	// failure is why the first part that failed stays as bytes.
	failure error
	// records is at least the cost of the layers that a decoder has waiting.
	records int
}

func newSplitting(c *compression, out *output) *splitting {
	return &splitting{
		compression: c, out: out, rest: newLeftovers(out),
		steps: queue.New(out.pool, func(s step) error { return s() }),
	}
}

// Ahead of a first part of more pixels than this, the file's header gets a block
// of its own. That costs a few bytes, and saves the decoder parking the part.
const hugePart = 1 << 25

// add starts the work on a batch, which last says is the file's last.
func (s *splitting) add(b *batch, last bool) error {
	sizes := make([]scan.Part, len(b.parts))
	for i, p := range b.parts {
		sizes[i] = p.Part
	}
	groups := planGroups(sizes, s.pages)
	first, frontiers := b.frontiers(groups)
	begin := func() error {
		if err := s.declare(b); err != nil || len(groups) > 0 && area(sizes[0]) <= hugePart {
			return err
		}
		return s.rest.upTo(b, first)
	}
	if len(groups) == 0 {
		return s.steps.Put(func() error {
			defer b.release()
			s.options.advance(int64(b.share))
			return begin()
		})
	}
	for i, g := range groups {
		only := len(groups) == 1 && b.start == 0 && last
		err := s.steps.Add(g.len()+2, func(emit func(step) error) (err error) {
			if i == 0 {
				err = emit(begin)
			}
			if err == nil {
				err = s.codeGroup(b, g, only, emit)
			}
			if err != nil {
				return err
			}
			return emit(func() error {
				if i == len(groups)-1 {
					defer b.release()
				}
				return s.rest.upTo(b, frontiers[i])
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *splitting) declare(b *batch) error {
	if len(b.layers) == 0 {
		return nil
	}
	s.needsUpgrade = true
	s.out.nameFormat(s.format)
	// Bytes that are held over keep a decoder from reaching the layers of earlier batches.
	if s.records += b.records; s.records > maxRecords {
		if err := s.rest.blocks.flush(); err != nil {
			return err
		}
		s.records = b.records
	}
	return s.out.chunks.Put(&container.Layers{Block: encodeNote(s.bytes, container.AppendLayers(nil, b.layers))})
}

// frontiers returns the lowest offset that any group claims and, for each group,
// the lowest that a later one does.
func (b *batch) frontiers(groups []span) (lowest int64, frontiers []int64) {
	frontiers, lowest = make([]int64, len(groups)), b.end
	for i, g := range slices.Backward(groups) {
		frontiers[i] = lowest
		for _, p := range b.parts[g.start:g.end] {
			lowest = min(lowest, p.Start)
		}
	}
	return lowest, frontiers
}

func (s *splitting) codeGroup(b *batch, g span, only bool, emit func(step) error) error {
	group, buf := s.out.newGroup(g.len(), only), make([]byte, copySize)
	for _, p := range b.parts[g.start:g.end] {
		var chunk *container.Page
		page, recipe, claims, failure := b.checkedPart(p, buf)
		if recipe.Fragment {
			p.Page = scan.Fragment
		}
		if failure == nil {
			var err error
			if chunk, err = group.encode(p.Page, scan.Page{Bitmap: page}, recipe.Data); err != nil {
				return scan.PageError(p.Page, err)
			}
			chunk.Placement = p.placement(recipe)
		}
		err := emit(func() error {
			s.options.advance(int64(b.share) / int64(len(b.parts)))
			if failure != nil {
				s.fail(p, failure)
				return nil //nolint:nilerr // the part stays as bytes
			}
			return s.put(chunk, claims)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *splitting) fail(p part, why error) {
	// A picture that is no page, such as a thumbnail, is expected to stay as bytes.
	if s.failure == nil && (p.ownPage != scan.Fragment || !errors.Is(why, scan.ErrNotBilevel)) {
		s.failure = format.InMember(p.name, scan.PageError(p.ownPage, why))
	}
}

func (s *splitting) put(c *container.Page, claims []claim) error {
	s.out.nameFormat(s.format)
	if h := s.out.summary.Header; c.Placement == h.Placement() && h.Format.InFirstRelease() {
		c.Placement = container.Placement{}
	} else {
		s.needsUpgrade = true
	}
	// No bytes are held over: the decoder must know the same parts at each block.
	if err := s.rest.blocks.flush(); err != nil {
		return err
	}
	s.rest.waiting = append(s.rest.waiting, claims...)
	return s.out.chunks.Put(c)
}

var errUnlike = errors.New("its coding cannot be redone byte for byte")

// checkedPart splits a part off, and proves that its recipe rebuilds the unwrapped
// file's own bytes.
func (b *batch) checkedPart(p part, buf []byte) (page *bitmap.Bitmap, recipe scan.Recipe, claims []claim, err error) {
	defer queue.Recover(&err)
	if page, recipe, err = p.split(); err != nil {
		return nil, recipe, nil, err
	}
	err = rebuild(page, recipe.Data, p.placement(recipe), func(offset int64, data []byte) error {
		if len(data) == 0 {
			return nil
		}
		if offset < p.Start || !b.holds(offset, data, buf) {
			return errUnlike
		}
		if len(claims) == 0 || claims[len(claims)-1].end != offset {
			claims = append(claims, claim{extent: extent{offset, offset}})
		}
		c := &claims[len(claims)-1]
		c.end, c.want = c.end+int64(len(data)), crc32.Update(c.want, container.Castagnoli(), data)
		return nil
	})
	if err == nil && len(claims) == 0 {
		err = errUnlike
	}
	return page, recipe, claims, err
}

func (b *batch) holds(offset int64, data, buf []byte) bool {
	for len(data) > 0 {
		got, _, err := b.readSegment(buf[:min(len(buf), len(data))], offset)
		if err != nil || !bytes.HasPrefix(data, got) {
			return false
		}
		data, offset = data[len(got):], offset+int64(len(got))
	}
	return true
}

// rebuild follows a recipe, and gives emit offsets in the unwrapped file.
func rebuild(page *bitmap.Bitmap, recipe []byte, p container.Placement, emit func(int64, []byte) error) error {
	follow := format.Rebuilder(p.Kind)
	if follow == nil {
		return container.Newerf("recipe kind %d", p.Kind)
	}
	if p.Inverted {
		inverse := *page
		inverse.Pix = slices.Clone(page.Pix)
		inverse.Invert()
		page = &inverse
	}
	return follow(page, recipe, func(offset int64, data []byte) error { return emit(offset+p.Shift, data) })
}

package archive

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/bundle"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// single is one archive opened for its pages. A page that it keeps as bytes is
// read from the original, which is restored once.
type single struct {
	ctx     context.Context
	src     *io.SectionReader
	options Options
	index   *container.File
	pages   int

	original func() (scan.Document, error)
	restored *restored

	mu       sync.Mutex
	doc      scan.Document // the original, once it is open
	leniency scan.Leniency
	cursors  []*cursor // idle, the latest last
}

// cursor is a group that is partly decoded, so that pages read in order are each
// decoded once.
type cursor struct {
	*groupDecoder
	group int
	// fault is why the group ends early, if it does.
	fault error
}

// Unless the user sets a limit, an original is restored for its pages only if it
// is no larger than this, and that many times its archive. Anyone can send a few
// kilobytes that stand for gigabytes, and image.Decode takes no options.
const restoreAllowance, restoreRatio = 64 << 20, 1024

func restoreLimit(o *Options, archive *io.SectionReader) int64 {
	if o.Limits.MaxTemporary > 0 {
		return o.Limits.MaxTemporary
	}
	return restoreAllowance + restoreRatio*min(archive.Size(), 1<<50)
}

// restored holds the originals of joined archives, one after another, so that many
// take no more memory and temporary space than one may.
type restored struct {
	mu sync.Mutex
	spool.Spool
}

func (r *restored) add(f *single) (*io.SectionReader, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	start := r.Size()
	if err := r.Space.Check(start + min(f.index.End.Size, math.MaxInt64-start)); err != nil {
		return nil, err
	}
	_, err := decompress(f.ctx, r, spool.FromStart(f.src), &f.options, r.Space)
	return io.NewSectionReader(r, start, r.Size()-start), err
}

func newSingle(ctx context.Context, src *io.SectionReader, index *container.File, o *Options, r *restored) *single {
	f := &single{ctx: ctx, src: src, options: *o, index: index, pages: index.End.Pages, restored: r}
	f.options.Progress, f.options.Visit, f.options.Limits.MaxTemporary = nil, nil, restoreLimit(o, src)
	f.original = sync.OnceValues(f.restore)
	return f
}

// count asks the original for the number of pages if the archive does not say.
func (f *single) count() error {
	if f.pages > 0 && !f.index.End.Uncounted || f.index.Unended {
		return nil
	}
	doc, err := f.original()
	if err == nil {
		f.pages = max(f.pages, doc.Len())
	}
	return err
}

var (
	errLost     = scan.Damagedf("it is missing from the archive")
	errOrdinary = scan.Errorf(scan.ErrNotBilevel, "the archive holds an ordinary file, not pages")
)

// ordinary reports whether the original can be seen to have no pages without
// restoring it. A file that was not taken apart has no count, and the header may
// not name its format.
func (f *single) ordinary() bool {
	h, end := f.index.Header, f.index.End
	if end.Pages > 0 || end.Uncounted || h.Format != scan.Other && !bundle.Is(h.Format) {
		return false
	}
	first, _ := container.FirstChunk(spool.FromStart(f.src))
	block, ok := first.(*container.Block)
	if !ok || h.Format != scan.Other {
		return true
	}
	head, err := decodeBlock(block)
	return err != nil || format.Detect(head) == scan.Other
}

func (f *single) restore() (scan.Document, error) {
	h := f.index.Header
	if h.Kind != container.Exact {
		return nil, errLost
	}
	if f.ordinary() {
		return nil, errOrdinary
	}
	file, err := f.restored.add(f)
	if err != nil {
		return nil, err
	}
	file = spool.Cancellable(f.ctx, file)
	if h.Format == scan.Other { // the header names only what the first release knows, where it can
		h.Format, _ = format.DetectLayer(file, scan.Layer{End: file.Size()})
	}
	doc, err := open(h.Format, file, f.options.Limits)
	if errors.Is(err, format.ErrNoPages) {
		return nil, errOrdinary
	}
	f.mu.Lock()
	f.doc = doc
	leniency := f.leniency
	f.mu.Unlock()
	f.allow(leniency)
	return doc, err
}

func (f *single) allow(l scan.Leniency) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.leniency = l
	if d, ok := f.doc.(scan.Lenient); ok && l != (scan.Leniency{}) {
		d.Allow(l)
	}
}

func (f *single) Len() int { return f.pages }

// Size returns zeros: the index does not hold sizes.
func (f *single) Size(int) (width, height int) { return 0, 0 }

// Thumbnail asks the original about a page that has no chunk, as a thumbnail has none.
func (f *single) Thumbnail(number int) bool {
	if group := f.index.GroupOf(number); group >= 0 {
		c := f.takeCursor(group, number)
		coded := c.find(number) >= 0
		if f.keepCursor(c); coded {
			return false
		}
	}
	doc, _ := f.original()
	d, ok := doc.(scan.Thumbnailer)
	return ok && number < doc.Len() && d.Thumbnail(number)
}

// Page decodes a page, and those before it in its group.
func (f *single) Page(number int) (p scan.Page, err error) {
	defer queue.Recover(&err)
	if group := f.index.GroupOf(number); group >= 0 {
		c := f.takeCursor(group, number)
		if place := c.find(number); place >= 0 {
			for c.place <= place && err == nil {
				p, _, err = c.next()
			}
			if err == nil {
				f.keepCursor(c)
			}
			return p, err
		}
		if c.fault != nil {
			return p, c.fault
		}
		f.keepCursor(c)
	}
	doc, err := f.original()
	if err != nil {
		return p, err
	}
	if number >= doc.Len() {
		return p, errLost
	}
	return doc.Page(number)
}

// Picture decodes a grey or colour page of the original.
func (f *single) Picture(number int) (scan.Picture, error) {
	doc, err := f.original()
	if err != nil {
		return scan.Picture{}, err
	}
	return doc.Picture(number)
}

func (c *cursor) find(number int) int {
	return slices.IndexFunc(c.chunks, func(p *container.Page) bool { return p.Number == number })
}

// takeCursor returns a cursor in the group that has not passed the page.
func (f *single) takeCursor(group, number int) *cursor {
	f.mu.Lock()
	for i, c := range f.cursors {
		if c.group != group {
			continue
		}
		if place := c.find(number); place < 0 || place >= c.place {
			f.cursors = slices.Delete(f.cursors, i, i+1)
			f.mu.Unlock()
			return c
		}
	}
	f.mu.Unlock()
	chunks, fault := f.index.Group(group)
	return &cursor{newGroupDecoder(chunks, f.options.Limits, 1), group, fault}
}

// keepCursor keeps a cursor for each thread.
func (f *single) keepCursor(c *cursor) {
	if c.done() {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.cursors) > f.options.Workers() {
		f.cursors = slices.Delete(f.cursors, 0, 1)
	}
	f.cursors = append(f.cursors, c)
}

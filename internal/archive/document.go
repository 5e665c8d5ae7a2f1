package archive

import (
	"cmp"
	"io"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/bundle"
	"github.com/bilevel-codec/bilevel/internal/format/layer"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

const (
	// trialSize is the largest file whose archive is held back until it is known
	// not to have grown.
	trialSize = 16 << 20
	// allowedGrowth is about what the framing of any archive costs. Within it a
	// tiny image keeps its page, which is quicker to open.
	allowedGrowth = 96
)

// document compresses a file that may hold pages.
func (c *compression) document(dst io.Writer, file layer.Stretch) (Summary, error) {
	top := &place{Stretch: file, share: 1}
	through := func(w *walk) error { return w.file(top, c.format) }
	var deflated scan.Rewritable
	if !bundle.Is(c.format) {
		doc, why := open(c.format, file.SectionReader, c.options.Limits)
		through = func(w *walk) error { return w.document(top, doc, why) }
		if d, ok := doc.(scan.Rewritable); ok && !c.options.Exact && (file.Size() <= trialSize || rewritable(d)) {
			deflated = d
		}
	}
	if file.Size() > trialSize && deflated == nil {
		return c.takeApart(dst, through)
	}

	exact, rewritten := &spool.Spool{Space: c.space}, &spool.Spool{Space: c.space}
	defer exact.Close()
	defer rewritten.Close()
	s, err := c.takeApart(exact, through)
	chosen, again := exact, c.quietly()
	if deflated != nil && (err == nil || c.pagesNamed) && (exactnessCosts(s, s.payloads) || s.Modelled < deflated.Len()) && rewritable(deflated) {
		r, failure := again.rewrite(rewritten, deflated, file.Size(), exact, s)
		if failure == nil && (err != nil || exactnessCosts(s, r.ArchiveSize)) {
			chosen, s, err = rewritten, r, nil
		}
	}
	if err = cmp.Or(err, c.ctx.Err()); err != nil {
		return s, err
	}
	if s.ArchiveSize <= file.Size()+allowedGrowth || !s.HasPages && s.Layers == 0 {
		_, err = io.Copy(dst, chosen.Reader())
		return s, err
	}
	if again.pagesNamed {
		again.choice = choice{}
	}
	hasPages := s.HasPages
	s, err = again.plain(dst, spool.FromStart(file.SectionReader), nil)
	s.HasPages = hasPages
	return s, err
}

// quietly returns the compression for a second pass, which reports no progress.
func (c *compression) quietly() *compression {
	again, options := *c, *c.options
	options.Progress, again.options = nil, &options
	return &again
}

// takeApart writes the exact archive of the file that through walks.
func (c *compression) takeApart(dst io.Writer, through func(*walk) error) (Summary, error) {
	out := c.output(dst, container.Exact)
	w := &walk{splitting: newSplitting(c, out), store: layer.NewStore(c.space), batch: new(batch)}
	defer w.store.Close()
	defer out.pool.Close()
	err := through(w)
	if err == nil && w.parts == 0 {
		err = c.refusal(cmp.Or(w.kept, format.ErrNoPages))
	}
	for _, next := range []func() error{func() error { return w.add(w.batch, true) }, w.steps.Wait, w.rest.blocks.flush, out.chunks.Wait} {
		if err == nil {
			err = next()
		}
	}
	sum := &out.summary
	if sum.Unmodelled = cmp.Or(w.failure, w.kept); err == nil && sum.Modelled+sum.Fragments == 0 {
		err = c.refusal(sum.Unmodelled)
	}
	if err != nil {
		return Summary{}, err
	}
	end := container.End{Size: w.rest.size, Pages: w.pages, Uncounted: w.uncounted && w.needsUpgrade, SHA256: w.rest.hash.Sum(nil)}
	if w.uncounted && !w.needsUpgrade || sum.Modelled+sum.Fragments == 0 && c.format.InFirstRelease() {
		end.Pages = 0
	}
	return out.finish(end)
}

// open survives a reader's panic, so that the file is still kept, as bytes.
func open(f scan.Format, file *io.SectionReader, limits scan.Limits) (doc scan.Document, err error) {
	defer queue.Recover(&err)
	return format.Open(f, file, file.Size(), limits)
}

func closeDocument(doc scan.Document) {
	if c, ok := doc.(io.Closer); ok {
		_ = c.Close() // it only deletes temporary files
	}
}

package archive

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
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
func (c *compression) document(dst io.Writer, file *io.SectionReader) (Summary, error) {
	if file.Size() > trialSize {
		return c.model(dst, file)
	}
	var trial bytes.Buffer
	s, err := c.model(&trial, file)
	if err != nil {
		return s, err
	}
	if s.ArchiveSize <= file.Size()+allowedGrowth {
		_, err = trial.WriteTo(dst)
		return s, err
	}
	again, quiet := *c, *c.options
	quiet.Progress, again.options = nil, &quiet
	if again.pagesNamed {
		again.choice = choice{}
	}
	s, err = again.plain(dst, fromStart(file), nil)
	s.HasPages = true
	return s, err
}

func fromStart(file *io.SectionReader) io.Reader { return io.NewSectionReader(file, 0, file.Size()) }

// model codes a file's pages with the page method, as far as it has any that
// can be given back.
func (c *compression) model(dst io.Writer, file *io.SectionReader) (Summary, error) {
	doc, err := open(c.format, file, c.options.Limits)
	if err != nil {
		return c.plain(dst, fromStart(file), err)
	}
	if d, ok := doc.(scan.Rewritable); ok && rewritable(d) {
		if c.options.Exact {
			return c.splitOrPlain(dst, file, doc, errDeflated)
		}
		return c.rewrite(dst, doc, file.Size())
	}
	return c.splitOrPlain(dst, file, doc, nil)
}

var (
	errDeflated   = errors.New("its pixels are deflated, which cannot be redone byte for byte")
	errIncomplete = errors.New("could not be rebuilt from its pixels, because of how it is coded or what lies beside it")
)

func (c *compression) splitOrPlain(dst io.Writer, file *io.SectionReader, doc scan.Document, why error) (Summary, error) {
	if d, ok := doc.(scan.Splitter); ok && why == nil {
		var parts []scan.Part
		if parts, why = listParts(d); why == nil && len(parts) > 0 {
			return c.split(dst, file, d, parts)
		}
	}
	if why == nil {
		why = unmodelled(doc, 0)
	}
	return c.plain(dst, fromStart(file), why)
}

// The next four ask a reader about a file that may be anything. Should the
// reader panic, the file is still kept, as bytes.

func open(f scan.Format, file *io.SectionReader, limits scan.Limits) (doc scan.Document, err error) {
	defer queue.Recover(&err)
	return format.Open(f, file, file.Size(), limits)
}

func rewritable(d scan.Rewritable) bool {
	var fault error
	defer queue.Recover(&fault)
	return d.Rewritable()
}

func listParts(d scan.Splitter) (parts []scan.Part, err error) {
	defer queue.Recover(&err)
	parts = d.Parts()
	return parts, scan.CheckPages(len(parts))
}

// unmodelled finds out why a page is kept as bytes.
func unmodelled(doc scan.Document, page int) (why error) {
	defer queue.Recover(&why)
	if page >= doc.Len() {
		return scan.Errorf(scan.ErrNotBilevel, "it has no pages")
	}
	if _, err := doc.Page(page); err != nil {
		return scan.PageError(page, err)
	}
	return fmt.Errorf("page %d %w", page+1, errIncomplete)
}

// rewrite keeps a file as its pages and their metadata.
func (c *compression) rewrite(dst io.Writer, doc scan.Document, size int64) (Summary, error) {
	out := c.output(dst, container.Rewritten)
	defer out.pool.Close()
	out.written = func(container.Chunk) { c.options.advance(size / int64(doc.Len())) }
	parts := make([]scan.Part, doc.Len())
	for i := range parts {
		parts[i].Width, parts[i].Height = doc.Size(i)
	}
	groups := planGroups(parts, c.pages)
	for _, g := range groups {
		if err := out.addPages(g, len(groups) == 1, doc.Page); err != nil {
			return Summary{}, err
		}
	}
	return out.finish(container.End{Size: size, Pages: doc.Len()})
}

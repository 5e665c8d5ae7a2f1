package archive

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// File is an archive opened for its pages. It is a scan.Document. A page that the
// archive keeps as bytes is read from the original, which is restored once.
type File struct {
	Header container.Header
	// Unended says that a salvaged archive has lost its end, and with it perhaps
	// pages after those that Len counts.
	Unended bool

	ctx     context.Context
	src     *io.SectionReader
	options Options
	index   *container.File
	pages   int

	original func() (scan.Document, error)
	restored spool.Spool

	mu      sync.Mutex
	cursors []*cursor // idle, the latest last
}

// cursor is a group that is partly decoded, so that pages read in order are each
// decoded once.
type cursor struct {
	*groupDecoder
	group int
	// fault is why the group ends early, if it does.
	fault error
}

// Open reads an archive's index.
func Open(ctx context.Context, src *io.SectionReader, o *Options) (f *File, err error) {
	defer queue.Recover(&err)
	index, err := container.Open(src, src.Size())
	if err != nil {
		return nil, err
	}
	return newFile(ctx, src, index, o).count()
}

// Salvage opens what is left of a damaged archive. Page fails with
// scan.ErrDamaged for each page that is lost.
func Salvage(ctx context.Context, src *io.SectionReader, o *Options) (*File, error) {
	index, ended, err := container.Salvage(src, src.Size())
	if err != nil {
		return nil, err
	}
	f := newFile(ctx, src, index, o)
	f.Unended = !ended
	return f.count()
}

func newFile(ctx context.Context, src *io.SectionReader, index *container.File, o *Options) *File {
	f := &File{Header: index.Header, ctx: ctx, src: src, options: *o, index: index, pages: index.End.Pages}
	f.options.Progress = nil
	f.original = sync.OnceValues(f.restore)
	return f
}

// count asks the original for the number of pages if the archive does not say.
func (f *File) count() (*File, error) {
	if f.pages > 0 {
		return f, nil
	}
	doc, err := f.original()
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	f.pages = doc.Len()
	return f, nil
}

var errLost = scan.Damagedf("it is missing from the archive")

func (f *File) restore() (scan.Document, error) {
	if f.Header.Kind != container.Exact {
		return nil, errLost
	}
	if f.Header.Format == scan.Other {
		return nil, scan.Errorf(scan.ErrNotBilevel, "the archive holds an ordinary file, not pages")
	}
	if _, err := Decompress(f.ctx, &f.restored, fromStart(f.src), &f.options); err != nil {
		return nil, err
	}
	return format.Open(f.Header.Format, &f.restored, f.restored.Size(), f.options.Limits)
}

// Original restores the file that an Exact archive holds, and opens it.
func (f *File) Original() (scan.Document, error) { return f.original() }

// Close deletes the restored original, if there is one.
func (f *File) Close() error { return f.restored.Close() }

// Len is the number of pages.
func (f *File) Len() int { return f.pages }

// Size returns zeros: the index does not hold sizes.
func (f *File) Size(int) (width, height int) { return 0, 0 }

// Together reports whether two pages may share a group, and so are best read in
// order by one goroutine.
func (f *File) Together(first, second int) bool {
	group := f.index.GroupOf(first)
	return group >= 0 && group == f.index.GroupOf(second) && second-first < container.MaxGroupPages
}

// Page decodes a page, and those before it in its group.
func (f *File) Page(number int) (p scan.Page, err error) {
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
func (f *File) Picture(number int) (scan.Picture, error) {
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
func (f *File) takeCursor(group, number int) *cursor {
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
func (f *File) keepCursor(c *cursor) {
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

package archive

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
)

// Writer makes an archive of pages that come one at a time.
type Writer struct {
	// OriginalSize is the length of the file that the pages come from, if any.
	OriginalSize int64

	out     *output
	group   []scan.Page
	pixels  int64
	count   int
	err     error
	summary Summary
}

// NewWriter starts an archive that decompresses to the format f.
func NewWriter(ctx context.Context, dst io.Writer, f scan.Format, o *Options) (*Writer, error) {
	methods, err := o.methods()
	if err != nil {
		return nil, err
	}
	if methods.bytesNamed && !methods.pagesNamed {
		return nil, fmt.Errorf("the method %v codes the bytes of a file, not pages", methods.bytes)
	}
	return &Writer{out: newOutput(ctx, dst, container.Header{Kind: container.Pages, Format: f}, methods, o)}, nil
}

var errClosed = errors.New("the archive is closed")

// WritePage adds a page, which it keeps until its group is coded.
func (w *Writer) WritePage(p scan.Page) error {
	if w.err != nil {
		return w.err
	}
	if err := errors.Join(w.out.options.Limits.CheckSize(int64(p.Width), int64(p.Height)), scan.CheckPages(w.count+1)); err != nil {
		return err
	}
	if w.pixels >= groupPixels(w.out.pages) || len(w.group) == container.MaxGroupPages {
		if err := w.flush(false); err != nil {
			w.stop(err)
			return err
		}
	}
	w.group = append(w.group, p)
	w.pixels += int64(p.Width) * int64(p.Height)
	w.count++
	return nil
}

func (w *Writer) flush(last bool) (err error) {
	defer queue.Recover(&err)
	group, first := w.group, w.count-len(w.group)
	w.group, w.pixels = nil, 0
	return w.out.addPages(span{first, w.count}, last && first == 0, func(number int) (scan.Page, error) {
		p := group[number-first]
		group[number-first] = scan.Page{}
		return p, nil
	})
}

// Close codes the last pages and ends the archive.
func (w *Writer) Close() (err error) {
	if w.err != nil {
		return w.err
	}
	defer func() { w.stop(err) }()
	defer queue.Recover(&err)
	if w.count == 0 {
		return errors.New("an archive needs at least one page")
	}
	if err := w.flush(true); err != nil {
		return err
	}
	w.summary, err = w.out.finish(container.End{Size: w.OriginalSize, Pages: w.count})
	return err
}

// Abandon stops the work of a writer that will not be closed.
func (w *Writer) Abandon() { w.stop(w.err) }

func (w *Writer) stop(err error) {
	if w.err = err; err == nil {
		w.err = errClosed
	}
	w.out.pool.Close()
}

// Summary describes the archive once it is closed.
func (w *Writer) Summary() Summary { return w.summary }

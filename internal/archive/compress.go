package archive

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// Compress writes an archive of any file.
func Compress(ctx context.Context, dst io.Writer, src io.Reader, o *Options) (s Summary, err error) {
	defer queue.Recover(&err)
	methods, err := o.methods()
	if err != nil {
		return s, err
	}
	file, seekable := spool.Section(src)
	unchanged := func() error { return nil }
	if seekable {
		unchanged, src = watch(src), file
	}
	head := make([]byte, format.HeadSize)
	n, err := fill(src, head)
	if err != nil {
		return s, err
	}
	stream := io.MultiReader(bytes.NewReader(head[:n]), src)
	c := compression{ctx: ctx, choice: methods, options: o, format: format.Detect(head[:n])}

	switch {
	case c.bytesNamed:
		s, err = c.plain(dst, stream, nil)
	case c.format == scan.Other:
		s, err = c.plain(dst, stream, format.ErrNoPages)
	case c.format == scan.JPEG || c.format == scan.WebP:
		s, err = c.plain(dst, stream, scan.Errorf(scan.ErrNotBilevel, "a %v picture is not a bi-level page", c.format))
	case seekable:
		s, err = c.document(dst, file)
	default:
		var held spool.Spool
		defer held.Close()
		if file, err = held.Hold(stream); err == nil {
			s, err = c.document(dst, file)
		}
	}
	if err != nil {
		return s, err
	}
	return s, unchanged()
}

// watch returns a check that src, if it is a file, is as it was. A file is read
// more than once, so an archive of a changing one could fail its own checksum.
func watch(src io.Reader) func() error {
	f, ok := src.(fs.File)
	if !ok {
		return func() error { return nil }
	}
	before, err := f.Stat()
	return func() error {
		after, again := f.Stat()
		if err := errors.Join(err, again); err != nil {
			return err
		}
		if after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime()) {
			return errChanged
		}
		return nil
	}
}

var errChanged = errors.New("the file changed while it was being read; try again when it is complete")

// fill reads until buf is full or r ends. Unlike io.ReadFull it tells the end of
// r from an io.ErrUnexpectedEOF of r's own, which must not pass for one.
func fill(r io.Reader, buf []byte) (n int, err error) {
	for n < len(buf) && err == nil {
		var more int
		more, err = r.Read(buf[n:])
		n += more
	}
	if err == io.EOF {
		err = nil
	}
	return n, err
}

type compression struct {
	choice
	ctx     context.Context
	options *Options
	format  scan.Format
}

func (c *compression) output(dst io.Writer, kind container.Kind) *output {
	return newOutput(c.ctx, dst, container.Header{Kind: kind, Format: c.format}, c.choice, c.options)
}

// refusal is the error for a page method that was named and cannot be used.
func (c *compression) refusal(why error) error {
	if !c.pagesNamed || c.bytesNamed {
		return nil
	}
	return fmt.Errorf("the method %v codes only bi-level pages: %w", c.pages, why)
}

// plain keeps a whole file as bytes, for the reason why.
func (c *compression) plain(dst io.Writer, src io.Reader, why error) (Summary, error) {
	if err := c.refusal(why); err != nil {
		return Summary{}, err
	}
	out := c.output(dst, container.Exact)
	defer out.pool.Close()
	if c.format != scan.Other {
		out.summary.Unmodelled = why
	}
	hash, size := sha256.New(), int64(0)
	blocks := blockCutter{out: out}
	buf := make([]byte, copySize)
	for {
		n, err := fill(src, buf)
		if err == nil {
			hash.Write(buf[:n])
			size += int64(n)
			err = blocks.add(buf[:n])
		}
		if err != nil {
			return Summary{}, err
		}
		if c.options.advance(int64(n)); n < len(buf) {
			break
		}
	}
	if err := blocks.flush(); err != nil {
		return Summary{}, err
	}
	return out.finish(container.End{Size: size, SHA256: hash.Sum(nil)})
}

// copySize is a buffer that stays in the processor's cache.
const copySize = 64 << 10

package archive

import (
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/bilevel-codec/bilevel/internal/bytecodec"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format"
	"github.com/bilevel-codec/bilevel/internal/format/bundle"
	"github.com/bilevel-codec/bilevel/internal/format/layer"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/queue"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// unwrapped is a layer that the walk has reached. With an err it stays as bytes.
type unwrapped struct {
	scan.Layer
	name string
	// format is that of the file inside, if that is known.
	format       scan.Format
	known        bool
	inner, outer layer.Stretch
	// scans says that a page method is likely to have use for the inner bytes.
	scans bool
	// pages counts those of a file without scans, which may yet hold pictures.
	pages int

	record   []byte
	checksum uint32 // of the outer bytes, as the record makes them
	err      error
}

// ordinary reports whether the inner bytes are no image, PDF or bundle, as far as is known.
func (u *unwrapped) ordinary() bool { return !u.Image && u.format == scan.Other }

const (
	// lookAhead is how many layers are unwrapped before the first is entered, so
	// that threads can find their records side by side.
	lookAhead = 64
	// layerCost is about what declaring a layer takes besides its record.
	layerCost = 8
	// shortestStream is the length below which a stream of ordinary bytes cannot
	// repay that.
	shortestStream = 64
)

var (
	errNoGain         = errors.New("unwrapping it gains nothing")
	errRecordTooLarge = scan.Errorf(scan.ErrLimit, "the record of its coding is over the limit of %d MiB", maxRecords>>20)
	errStreamTooLarge = scan.Errorf(scan.ErrLimit, "it comes through a pipe, and is over the limit of %d GiB or of temporary space", maxPiped>>30)
)

// unwrap decodes a layer of p, unless it is plain beforehand that that would not pay.
func (w *walk) unwrap(p *place, l scan.Layer) (u *unwrapped) {
	u = &unwrapped{Layer: l, name: format.MemberName(p.name, l.Name), scans: l.Image, known: l.Pieces != nil}
	defer queue.Recover(&u.err)
	if u.End = min(u.End, p.Size()); u.Start < 0 || u.Start >= u.End {
		u.err = errNoGain
		return u
	}
	if !u.known {
		if u.format, u.err = format.DetectLayer(p.SectionReader, u.Layer); u.err != nil {
			return u
		}
		u.known = true
	}
	if u.ordinary() && (u.Coding == nil || !w.inflatesBytes() || u.End-u.Start < shortestStream) {
		u.err = errNoGain
		return u
	}
	if p.arrival != nil && u.End-u.Start > w.room() {
		u.err = errStreamTooLarge
		return u
	}
	if u.End, u.err = p.arrival.reach(u.End); u.err != nil {
		return u
	}
	if u.inner, u.outer, u.err = w.store.Unwrap(p.Stretch, u.Layer); u.err != nil {
		return u
	}
	if u.inner.Size() == 0 {
		u.err = errNoGain
	} else if u.Coding != nil {
		if !u.scans && !u.ordinary() {
			u.scans, u.pages = survey(u.format, u.inner.SectionReader, w.out.options.Limits)
		}
		// Data that was compressed and hardly shrank is likely to be stored, and so to grow.
		dense := 10*u.inner.Size() > 9*u.outer.Size() && 2*u.inner.Size() < 3*u.outer.Size()
		if !u.scans && (!w.inflatesBytes() || dense) {
			u.err = errNoGain
		}
	}
	return u
}

// inflatesBytes reports whether the byte method beats Deflate by enough to be
// worth the time of redoing it.
func (c choice) inflatesBytes() bool { return c.bytes == bytecodec.Mix || c.bytes == bytecodec.Max }

// survey guesses, without decoding, whether a file has any part. If it has none, its
// pages are counted as format.Open would.
func survey(f scan.Format, file *io.SectionReader, limits scan.Limits) (scans bool, pages int) {
	if bundle.Is(f) {
		return surveyBundle(f, file)
	}
	doc, err := open(f, file, limits)
	if err != nil {
		return false, 1
	}
	return slices.ContainsFunc(scan.Pieces(doc), func(p scan.Piece) bool { return p.Split != nil || p.Layer != nil && p.Layer.Image }), doc.Len()
}

// surveyBundle inflates only the start of each member, since more would escape the
// file's allowance.
func surveyBundle(f scan.Format, file *io.SectionReader) (scans bool, pages int) {
	for l, err := range bundle.Members(f, file) {
		var inside scan.Format
		if err == nil {
			inside, err = format.DetectLayer(file, l)
		}
		switch picture := inside == scan.JPEG || inside == scan.WebP; {
		case err != nil, picture && f != scan.Gzip: // a gzip file must be inflated to be counted
			pages++
		case inside != scan.Other:
			return true, 0
		}
	}
	return false, pages
}

// record finds and checks the layers' records, on the threads.
func (w *walk) record(layers []*unwrapped) error {
	jobs := queue.New(w.out.pool, func(struct{}) error { return nil })
	for _, u := range layers {
		if u.err != nil || u.Coding == nil {
			continue
		}
		err := jobs.Add(0, func(func(struct{}) error) error {
			u.err = u.prove(spool.Cancellable(w.ctx, u.outer.SectionReader), spool.Cancellable(w.ctx, u.inner.SectionReader))
			return nil
		})
		if err != nil {
			return err
		}
	}
	return errors.Join(jobs.Wait(), w.ctx.Err())
}

var errCostly = errors.New("redoing its coding byte for byte would cost more than it saves")

// prove makes the layer's record, and shows that it gives the very outer bytes.
func (u *unwrapped) prove(outer, inner *io.SectionReader) (err error) {
	defer queue.Recover(&err)
	if u.record, err = u.Coding.Record(spool.FromStart(outer), spool.FromStart(inner)); err != nil {
		return err
	}
	// The byte methods save about a fifth of what Deflate takes, and the page
	// methods over half.
	cost := int64(len(u.record) + layerCost)
	if !u.scans && 6*cost > outer.Size() {
		return errNoGain
	} else if u.scans && 3*cost > 2*outer.Size() && cost > shortestStream {
		return errCostly
	}
	sum, want := crc32.New(container.Castagnoli()), newMatcher(outer)
	wrap := format.Wrapper(u.Coding.Kind())(io.MultiWriter(want, sum), u.record)
	_, err = io.CopyBuffer(wrap, spool.FromStart(inner), make([]byte, min(inner.Size(), copySize)))
	if errors.Join(err, wrap.Close()) != nil || want.left > 0 {
		return errUnlike
	}
	u.checksum = sum.Sum32()
	return nil
}

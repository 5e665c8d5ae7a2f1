package stripe

import (
	"cmp"
	"encoding/binary"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// Plan says how a method divides its work.
type Plan struct {
	Pixels  int64 // the least that a stripe holds, up to 2^28; part of the format
	Threads int   // the most that work at once; never changes a payload
}

var errFraming = errors.New("the stripes of the page do not fit its payload")

// Encode appends the page's payload to dst. It calls encode to append each stripe.
func (p Plan) Encode(dst []byte, page *bitmap.Bitmap, encode func(dst []byte, s Stripe) []byte) []byte {
	stripes := cut(page, p.Pixels, isNegative(page))
	if dst = append(withRoom(dst, page.Pix), 0); stripes[0].negative {
		dst[len(dst)-1] = 1
	}
	framed := func(dst []byte, s Stripe) []byte {
		if s.Index == len(stripes)-1 {
			return encode(dst, s)
		}
		start := len(dst) + 4
		dst = encode(append(dst, 0, 0, 0, 0), s)
		binary.LittleEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
		return dst
	}
	if p.Threads <= 1 || len(stripes) == 1 {
		for _, s := range stripes {
			dst = framed(dst, s)
		}
		return dst
	}
	parts := make([][]byte, len(stripes))
	parts[0] = dst
	p.each(len(stripes), func(i int) bool {
		parts[i] = framed(withRoom(parts[i], stripes[i].pix), stripes[i])
		return true
	})
	for _, part := range parts[1:] {
		parts[0] = append(parts[0], part...)
	}
	return parts[0]
}

// withRoom returns dst with room for what those rows usually come to. Unlike
// growing step by step, that touches no memory that goes unused.
func withRoom(dst, rows []byte) []byte {
	if room := min(len(rows)/4, 1<<22); cap(dst)-len(dst) < room {
		return append(make([]byte, 0, len(dst)+room), dst...)
	}
	return dst
}

// Decode fills a page. It calls decode with each stripe and its part of the
// payload, and returns the error of the highest stripe that has one.
func (p Plan) Decode(page *bitmap.Bitmap, payload []byte, decode func(s Stripe, data []byte) error) error {
	if len(payload) == 0 || payload[0] > 1 {
		return errors.New("the page is marked as neither a positive nor a negative")
	}
	stripes, rest := cut(page, p.Pixels, payload[0] == 1), payload[1:]
	parts := make([][]byte, len(stripes))
	for i := range len(parts) - 1 {
		if len(rest) < 4 || uint64(binary.LittleEndian.Uint32(rest)) > uint64(len(rest)-4) {
			return errFraming
		}
		end := 4 + int(binary.LittleEndian.Uint32(rest))
		parts[i], rest = rest[4:end], rest[end:]
	}
	parts[len(parts)-1] = rest

	errs := make([]error, len(stripes))
	p.each(len(stripes), func(i int) bool {
		errs[i] = decode(stripes[i], parts[i])
		return errs[i] == nil
	})
	return cmp.Or(errs...)
}

// each starts job on 0 to n-1 in that order, until one fails. A job's panic is
// raised again in the caller's goroutine, where it can be recovered.
func (p Plan) each(n int, job func(i int) (ok bool)) {
	var (
		next     atomic.Int64
		workers  sync.WaitGroup
		once     sync.Once
		panicked any
	)
	work := func() {
		defer func() {
			if r := recover(); r != nil {
				once.Do(func() { panicked = r })
			}
		}()
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			if !job(int(i)) {
				next.Store(int64(n))
			}
		}
	}
	for range min(p.Threads, n) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if panicked != nil {
		panic(panicked)
	}
}

// Package jbig2 codes a page without loss as one generic region of ITU-T T.88, in
// the form that a PDF file embeds.
package jbig2

import (
	"encoding/binary"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// The types of segment (section 7.3).
const (
	pageInformation = 48
	genericRegion   = 38 // immediate
)

// AppendPage appends the two segments that make a page, with ink as 1. They take
// the page's pixels and none of its attributes.
func AppendPage(dst []byte, b *bitmap.Bitmap) []byte {
	// Both segments begin with the size and two fields that are 0 here: the
	// resolution of the page, and the place of the region.
	size := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(b.Width)), uint32(b.Height))
	size = append(size, make([]byte, 8)...)
	segment := func(number, kind byte, body func()) {
		dst = append(dst, 0, 0, 0, number, kind, 0, 1, 0, 0, 0, 0) // refers to no other; on page 1
		start := len(dst)
		dst = append(dst, size...)
		body()
		binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	}
	segment(0, pageInformation, func() {
		dst = append(dst, 1, 0, 0) // lossless; not striped
	})
	segment(1, genericRegion, func() {
		dst = append(dst, 0, 0)                                     // drawn with OR; template 0, no typical prediction
		dst = append(dst, 3, 0xff, 0xfd, 0xff, 2, 0xfe, 0xfe, 0xfe) // the movable pixels, where they usually are
		dst = appendRegion(dst, b)
	})
	return dst
}

// appendRegion codes the pixels (section 6.2). The context of each (?) is:
//
//	. . x x x x x .
//	. x x x x x x x
//	x x x x ? . . .
func appendRegion(dst []byte, b *bitmap.Bitmap) []byte {
	e := newMQEncoder(dst)
	states := new([1 << 16]state)
	stride := b.Stride()
	// The two rows above, each with a blank byte after it.
	far, near := make([]byte, stride+1), make([]byte, stride+1)
	for y := range b.Height {
		row := b.Row(y)
		// Each window holds the byte before the one being coded, that byte and the next.
		w2, w1, w0 := uint32(far[0]), uint32(near[0]), uint32(0)
		for i, group := range row {
			w2, w1, w0 = w2<<8|uint32(far[i+1]), w1<<8|uint32(near[i+1]), (w0|uint32(group))<<8
			n := uint32(min(8, b.Width-8*i))
			const seen2, seen1, seen0 = 0x03ffc0, 0x07ffe0, 0x0fff00 // by these eight pixels
			if w2&seen2|w1&seen1|w0&seen0 == 0 {
				if s := states[0]; s.mps() == 0 && e.skip(s, n) {
					continue
				}
			} else if ^w2&seen2|^w1&seen1|^w0&seen0 == 0 {
				if s := states[0xffff]; s.mps() == 1 && e.skip(s, n) {
					continue
				}
			}
			for v2, v1, v0 := w2, w1, w0; n > 0; n-- {
				s, bit := &states[uint16(v2>>2&0xf800|v1>>8&0x07f0|v0>>16&0xf)], v0>>15&1
				if bit != s.mps() || !e.skip(*s, 1) {
					e.encode(s, bit)
				}
				v2, v1, v0 = v2<<1, v1<<1, v0<<1
			}
		}
		far, near = near, far
		copy(near, row)
	}
	return e.finish()
}

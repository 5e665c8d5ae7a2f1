//go:build !purego

package raster

import (
	"unsafe"

	"github.com/bilevel-codec/bilevel/internal/jot"
)

// What the assembly needs to know of package jot, and where it lies in a scan.
//
//nolint:unused // They reach it through go_asm.h.
const (
	jotsPerWord = jot.PerWord
	encoderLow  = unsafe.Offsetof(scan{}.encoder) + unsafe.Offsetof(jot.Encoder{}.Low)
	encoderJots = unsafe.Offsetof(scan{}.encoder) + unsafe.Offsetof(jot.Encoder{}.Jots)
	decoderX    = unsafe.Offsetof(scan{}.decoder) + unsafe.Offsetof(jot.Decoder{}.X)
	decoderJots = unsafe.Offsetof(scan{}.decoder) + unsafe.Offsetof(jot.Decoder{}.Jots)
)

// Why the assembly stopped, unless it returns the pixels above that have no block.
const (
	stoppedAtEnd    = -1 // of the row, or before a plain group
	stoppedForAWord = -2
)

// The assembly takes the scan's cursor and coder on from where they are, and leaves
// what is rare to its caller.

//go:noescape
func encodeKernel(c *scan, thresholds *[2 * jot.PerWord]uint32) (stop int)

//go:noescape
func decodeKernel(c *scan, thresholds *[2 * jot.PerWord]uint32) (stop int)

func (c *scan) codePixels() {
	if !c.assembly {
		c.codePixelsInGo()
		return
	}
	for {
		var stop int
		if c.decoding {
			stop = decodeKernel(c, jot.WideTable())
		} else {
			stop = encodeKernel(c, jot.WideTable())
		}
		switch {
		case stop == stoppedAtEnd:
			return
		case stop != stoppedForAWord:
			c.model.makeBlock(stop, c.trained)
		case c.decoding:
			c.decoder.X, c.decoder.Jots = c.decoder.Refill(c.decoder.X, c.decoder.Jots)
		default:
			c.encoder.Low, c.encoder.Jots = c.encoder.Shift(c.encoder.Low, c.encoder.Jots)
		}
	}
}

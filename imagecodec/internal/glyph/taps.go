package glyph

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/bilevel-codec/bilevel/imagecodec/internal/blob"
)

const maxTaps = 8

// A tap is a context pixel that the encoder places for each band, at the period of a
// halftone or dither. It lies dx to the right, from -16 to 15, and up+1 rows above.
type tap struct{ dx, up int }

// restingTaps serve glyphs, and rasters with too little in them to choose by.
var restingTaps = [maxTaps]tap{{0, 2}, {-3, 0}, {3, 0}, {0, 3}, {-4, 0}, {4, 0}, {-2, 2}, {2, 2}}

func (m *pixelModel) codeTaps(taps [maxTaps]tap) {
	raw := func(value, digits int) (got int) {
		for digit := digits - 1; digit >= 0; digit-- {
			got = got<<1 | m.code(value>>digit&1, 1<<15)
		}
		return got
	}
	m.taps = restingTaps
	if raw(asBit(taps != restingTaps), 1) != 0 {
		for i, t := range taps[:m.design.taps] {
			m.taps[i] = tap{raw(t.dx+16, 5) - 16, raw(t.up, 4)}
		}
	}
}

// chooseTaps returns the n places that most often agree with a pixel that differs from
// its neighbour to the left or above, judged on a sample of the band.
func chooseTaps(band *blob.Shape, n int) [maxTaps]tap {
	const (
		busyWord   = 10   // such pixels in a word that is worth looking at
		fewestBusy = 200  // such words that repay the taps' cost
		sample     = 1500 // such words looked at, which bounds the time
	)
	each := func(visit func(x, y int, word, edges uint64)) {
		for y := depth; y < band.H; y++ {
			above := band.Row(y - 1)
			for i, w := range band.Row(y) {
				if changes := (w ^ w>>1) &^ (1 << 63); changes != 0 && bits.OnesCount64(changes) >= busyWord {
					visit(i*64, y, w, changes|(w^above[i]))
				}
			}
		}
	}
	busy := 0
	each(func(int, int, uint64, uint64) { busy++ })
	if busy < fewestBusy {
		return restingTaps
	}
	var misses [depth][32]int
	seen := 0
	each(func(x, y int, word, edges uint64) {
		if seen++; seen%(busy/sample+1) != 0 {
			return
		}
		for up := range misses {
			row := band.Row(y - 1 - up)
			before, after := blob.Window(row, x-16), blob.Window(row, x+48)
			for i := range misses[up] {
				misses[up][i] += bits.OnesCount64((word ^ (before<<i | after>>1>>(63-i))) & edges)
			}
		}
	})
	var places []tap
	for up := range depth {
		for dx := -16; dx < 16; dx++ {
			if up > 1 || abs(dx) > 2 { // nearer ones are context anyway
				places = append(places, tap{dx, up})
			}
		}
	}
	slices.SortStableFunc(places, func(a, b tap) int { return cmp.Compare(misses[a.up][a.dx+16], misses[b.up][b.dx+16]) })
	taps := restingTaps
	copy(taps[:n], places)
	return taps
}

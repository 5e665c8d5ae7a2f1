package binarize

import "github.com/bilevel-codec/bilevel/bitmap"

// ditherPage keeps tones by handing each pixel's error on to its neighbours, in
// Floyd and Steinberg's sixteenths. Rows run to and fro, which avoids slanting trails.
//
//	. ? 7
//	3 5 1
func ditherPage(gray plane) *bitmap.Bitmap {
	b := bitmap.New(gray.width, gray.height)
	// The errors owed to this row and the next, in sixteenths, with a margin of one.
	owed, next := make([]int32, gray.width+2), make([]int32, gray.width+2)
	for y := range gray.height {
		row, x, step := gray.row(y), 0, 1
		if y%2 == 1 {
			x, step = gray.width-1, -1
		}
		for ; 0 <= x && x < gray.width; x += step {
			miss := int32(row[x]) + (owed[x+1]+8)>>4
			if miss < 128 {
				b.SetInk(x, y, true)
			} else {
				miss -= 255
			}
			owed[x+1+step] += 7 * miss
			next[x+1-step] += 3 * miss
			next[x+1] += 5 * miss
			next[x+1+step] += miss
		}
		owed, next = next, owed
		clear(next)
	}
	return b
}

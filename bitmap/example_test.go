package bitmap_test

import (
	"fmt"

	"github.com/bilevel-codec/bilevel/bitmap"
)

func Example() {
	page := bitmap.New(10, 2)
	page.Resolution = bitmap.DPI(204, 98)
	page.SetInk(0, 0, true)
	page.SetInk(9, 1, true)

	x, y, _ := page.Resolution.PerInch()
	fmt.Printf("%08b at %g x %g dpi\n", page.Pix, x, y)
	// Output: [10000000 00000000 00000000 01000000] at 204 x 98 dpi
}

//go:build train

package stripe

import "github.com/bilevel-codec/bilevel/bitmap"

// Whole returns all of a page as one stripe.
func Whole(page *bitmap.Bitmap) Stripe { return cut(page, 1<<40, isNegative(page))[0] }

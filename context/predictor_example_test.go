package context_test

import (
	"fmt"

	"github.com/bilevel-codec/bilevel/context"
)

// With the last bit as the context, a predictor learns that these bits alternate.
func ExampleCloseState() {
	var states [2]context.CloseState
	last := 0
	for i := range 100 {
		bit := i & 1
		states[last], last = states[last].Next(bit), bit
	}
	for last, s := range states {
		fmt.Printf("after a %d, the chance of a 1 is %.2f\n", last, float64(s.Probability())/65536)
	}
	// Output:
	// after a 0, the chance of a 1 is 0.98
	// after a 1, the chance of a 1 is 0.01
}

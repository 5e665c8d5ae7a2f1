package context_test

import (
	"fmt"

	"github.com/bilevel-codec/bilevel/context"
)

// Two predictors disagree, and the mixer learns that the second is right.
func ExampleMixer() {
	m := context.NewMixer(2, 1)
	m.Inputs[0] = context.Stretch(1 << 16 / 10) // a 1 is 10% likely
	m.Inputs[1] = context.Stretch(9 << 16 / 10) // a 1 is 90% likely
	for seen := range 2001 {
		p := int32(context.Squash(m.Mix(0)))
		if seen%2000 == 0 {
			fmt.Printf("after %d ones: %.1f\n", seen, float64(p)/(1<<16))
		}
		m.Update(0, 1<<16-p)
	}
	// Output:
	// after 0 ones: 0.5
	// after 2000 ones: 1.0
}

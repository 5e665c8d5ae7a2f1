package context_test

import (
	"fmt"
	"log"

	"github.com/bilevel-codec/bilevel/context"
)

// The three pixels above each pixel of a group.
func ExampleNeighbourhood() {
	above, err := context.NewNeighbourhood(context.Span{Up: 1, From: -1, To: 1})
	if err != nil {
		log.Fatal(err)
	}
	window := context.NewWindow(8, 1)
	window.Row(0).Groups()[0] = 0b10011100
	window.Advance()

	patch := above.Patch(window, 0)
	for x := range 8 {
		fmt.Printf("%03b ", above.Context(patch<<x))
	}
	// Output: 010 100 001 011 111 110 100 000
}

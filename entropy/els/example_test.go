package els_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/bilevel-codec/bilevel/entropy/els"
)

// A thousand bits, of which every twentieth is a 1, take well under 125 bytes.
func Example() {
	ladder, err := els.NewLadder(8, 754)
	if err != nil {
		log.Fatal(err)
	}
	rung := ladder.Rung(65536 / 20)

	var stream bytes.Buffer
	e := els.NewEncoder(&stream, ladder)
	for i := range 1000 {
		if err := e.Encode(i%20/19, rung); err != nil {
			log.Fatal(err)
		}
	}
	if err := e.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(stream.Len(), "bytes")

	d := els.NewDecoder(&stream, ladder)
	ones := 0
	for range 1000 {
		bit, err := d.Decode(rung)
		if err != nil {
			log.Fatal(err)
		}
		ones += bit
	}
	fmt.Println(ones, "ones; check:", d.Close())
	// Output:
	// 38 bytes
	// 50 ones; check: <nil>
}

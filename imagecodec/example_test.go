package imagecodec_test

import (
	"fmt"
	"log"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec"
)

func Example() {
	page := bitmap.New(800, 600)
	for x := 100; x < 700; x++ {
		page.SetInk(x, 300, true)
	}

	encoder, err := imagecodec.NewEncoder(imagecodec.ELS)
	if err != nil {
		log.Fatal(err)
	}
	payload, err := encoder.Encode(nil, page)
	if err != nil {
		log.Fatal(err)
	}

	decoder, err := imagecodec.NewDecoder(imagecodec.ELS)
	if err != nil {
		log.Fatal(err)
	}
	decoded, err := decoder.Decode(payload, 800, 600)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(payload) < 100, decoded.Ink(100, 300), decoded.Ink(99, 300))
	// Output: true true false
}

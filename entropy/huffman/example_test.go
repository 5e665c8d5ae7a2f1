package huffman_test

import (
	"fmt"
	"log"

	"github.com/bilevel-codec/bilevel/entropy/huffman"
)

func Example() {
	text := []byte("sir sid eastman easily teases sea sick seals")
	weights := make([]uint64, 256)
	for _, b := range text {
		weights[b]++
	}
	lengths, err := huffman.Lengths(weights, 12)
	if err != nil {
		log.Fatal(err)
	}
	code, err := huffman.NewCode(lengths)
	if err != nil {
		log.Fatal(err)
	}
	var w huffman.Writer
	huffman.WriteLengths(&w, lengths)
	for _, b := range text {
		code.Encode(&w, int(b))
	}

	// The other side knows the size of the alphabet and of the text.
	r := huffman.NewReader(w.Bytes())
	stored, decoded := make([]uint8, 256), make([]byte, len(text))
	if err := huffman.ReadLengths(r, stored); err != nil {
		log.Fatal(err)
	}
	if code, err = huffman.NewCode(stored); err != nil {
		log.Fatal(err)
	}
	if err := huffman.DecodeAll(code, r, decoded); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", decoded)
	// Output: sir sid eastman easily teases sea sick seals
}

func ExampleMeasure() {
	weights := []uint64{4, 2, 2, 1, 1}
	lengths, err := huffman.Lengths(weights, huffman.MaxLength)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d\n", lengths)
	s := huffman.Measure(weights, lengths, 2)
	fmt.Printf("average %.2f, variance %.2f, entropy %.2f\n", s.Average, s.Variance, s.Entropy)
	// Output:
	// [2 2 2 3 3]
	// average 2.20, variance 0.16, entropy 2.12
}

func ExampleAdaptive() {
	const letters, limit = 26, 1000
	encoder, err := huffman.NewAdaptive(letters, limit)
	if err != nil {
		log.Fatal(err)
	}
	var w huffman.Writer
	for _, letter := range "mississippi" {
		encoder.Encode(&w, int(letter-'a'))
	}

	decoder, err := huffman.NewAdaptive(letters, limit)
	if err != nil {
		log.Fatal(err)
	}
	r := huffman.NewReader(w.Bytes())
	for range 11 {
		fmt.Printf("%c", 'a'+decoder.Decode(r))
	}
	fmt.Println("", r.Err())
	// Output: mississippi <nil>
}

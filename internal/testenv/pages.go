package testenv

import (
	"fmt"
	"math/rand/v2"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// Text returns a page of letter-like shapes that depends only on its arguments.
func Text(width, height int, seed uint64) *bitmap.Bitmap {
	const cell, alphabet = 16, 12
	random := rand.New(rand.NewPCG(seed, 0))
	b := bitmap.New(width, height)
	for top := 2; top < height; top += cell + 6 {
		for left := 2; left < width; left += cell {
			letter := rand.New(rand.NewPCG(random.Uint64N(alphabet), 1)).Uint64()
			for i := range 12 * 15 {
				x, y := i%12, i/12
				b.SetInk(left+x, top+y, x < 3 || letter>>(y/3*4+x/3)&1 != 0 && random.IntN(60) != 0)
			}
		}
	}
	return b
}

// Noise returns seeded bytes that do not compress.
func Noise(n int, seed byte) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// PBM returns the pages as one raw PBM file.
func PBM(pages ...*bitmap.Bitmap) []byte {
	var file []byte
	for _, p := range pages {
		file = append(fmt.Appendf(file, "P4\n%d %d\n", p.Width, p.Height), p.Pix...)
	}
	return file
}

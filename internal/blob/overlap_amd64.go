//go:build !purego

package blob

import "github.com/bilevel-codec/bilevel/internal/cpu"

func sharedInk(own, other []uint64, x int) int {
	if !cpu.AVX2 {
		return sharedInkInGo(own, other, x)
	}
	return sharedInkKernel(&own[0], &other[0], len(own), x)
}

//go:noescape
func sharedInkKernel(own, other *uint64, rows, x int) int

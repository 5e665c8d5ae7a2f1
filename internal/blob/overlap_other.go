//go:build !amd64 || purego

package blob

func sharedInk(own, other []uint64, x int) int { return sharedInkInGo(own, other, x) }

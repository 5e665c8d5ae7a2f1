package memory

import "unsafe"

const (
	cacheLine = 64
	hugePage  = 2 << 20
)

// Table returns n zeros for a table that is read at random. It starts on a cache line. If
// it is large it asks for huge pages, which spare it most of its page faults and address
// translations.
func Table[T ~uint8 | ~int16 | ~uint64](n int) []T {
	size := n * int(unsafe.Sizeof(T(0)))
	// Words, so that the start suits any T.
	words := make([]uint64, (size+cacheLine)/8+1)
	start := unsafe.Pointer(&words[-uintptr(unsafe.Pointer(&words[0]))%cacheLine/8])
	if skip := int(-uintptr(start) % hugePage); size-skip >= hugePage {
		adviseHugePages(unsafe.Slice((*byte)(start), size)[skip:])
	}
	return unsafe.Slice((*T)(start), n)
}

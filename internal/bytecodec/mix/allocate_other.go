//go:build !linux

package mix

// allocate returns zeroed memory for a hash table.
func allocate(size int) []byte { return make([]byte, size) }

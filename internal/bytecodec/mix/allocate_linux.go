package mix

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// allocate returns zeroed memory for a hash table. It asks for huge pages, which
// spare a large table most of its page faults and address translations.
func allocate(size int) []byte {
	if size < hugePage {
		return make([]byte, size)
	}
	memory := make([]byte, size+hugePage)
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%hugePage:][:size:size]
	_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) // only advice: the table works without it
	return memory
}

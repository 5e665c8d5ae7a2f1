//go:build (amd64 || arm64) && !purego

package hugeheap

import (
	"iter"
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	// grownStack is the power of two above growStack's frame.
	grownStack = 32 << 20
)

// growStack does nothing, in a frame of 16 MB that it does not touch.
func growStack()

// reserveStack does the same in 32 kB. A stack that grows later is copied frame by frame, which
// faults in the program's tables for each function on it.
func reserveStack()

// Advice holds only for memory that is mapped, and Go has no call that maps heap ahead of use.
// A coroutine's stack comes from the heap, though, and returns to it as soon as the coroutine
// ends. Should the runtime ever work otherwise, only speed is lost.
func init() {
	start := skipToHugePage()
	run, _ := iter.Pull(func(func(struct{}) bool) {
		growStack()
		var marker byte
		if size := uintptr(unsafe.Pointer(&marker)) - start; size <= 2*grownStack {
			_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, size&^(hugePage-1), syscall.MADV_HUGEPAGE)
		}
	})
	run()
	reserveStack()
}

// skipStep is small enough to use up the pages that the runtime has set aside for small
// objects, and large enough that the runtime does not write to it.
const skipStep = 40 << 10

// skipped holds heap that is never touched, and so takes no memory.
var skipped [hugePage/skipStep + 2]*[skipStep]byte

// skipToHugePage uses up the heap below the next huge page, and returns that page's address.
func skipToHugePage() (next uintptr) {
	for i := range skipped {
		skipped[i] = new([skipStep]byte)
		at := uintptr(unsafe.Pointer(skipped[i]))
		if i == 0 {
			next = at&^(hugePage-1) + hugePage
		}
		if at+skipStep > next {
			break
		}
	}
	return next
}

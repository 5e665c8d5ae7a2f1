//go:build (amd64 || arm64) && !purego

package main

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	hugePage = 2 << 20
	// grownStack is the power of two above growStack's frame.
	grownStack = 16 << 20
)

// growStack does nothing, in a frame of 8 MB that it does not touch.
func growStack()

// preferHugePages asks the kernel for 2 MB pages under the first 16 MB of heap.
// On a virtual machine, faulting in a page's memory 4 kB at a time takes as long
// as coding it at the fastest level.
//
// Advice holds only for memory that is mapped, and Go has no call that maps heap
// ahead of use. A goroutine's stack comes from the heap, though, and returns to it
// as soon as the goroutine ends. Should the runtime ever work otherwise, only
// speed is lost.
func preferHugePages() {
	done := make(chan struct{})
	go func() {
		defer close(done)
		growStack()
		var marker byte
		top := uintptr(unsafe.Pointer(&marker))
		start := (top - grownStack) &^ (hugePage - 1)
		_, _, _ = unix.RawSyscall(unix.SYS_MADVISE, start, top-start, unix.MADV_HUGEPAGE)
		// The heap is already in use where the stack begins.
		_, _, _ = unix.RawSyscall(unix.SYS_MADVISE, start, hugePage, unix.MADV_COLLAPSE)
	}()
	<-done
}

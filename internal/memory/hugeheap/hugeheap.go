// Package hugeheap asks Linux for 2 MB pages under the first 32 MB of heap, and does nothing
// elsewhere. On a virtual machine, faulting in a page's memory 4 kB at a time takes as long as
// coding it at the fastest level.
//
// Only commands import it, and only for that effect. It imports next to nothing, so that it
// starts before the packages whose own start allocates.
package hugeheap

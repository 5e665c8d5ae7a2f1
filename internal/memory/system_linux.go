package memory

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// adviseHugePages is only advice: the memory works without it.
func adviseHugePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }

// addressSpaceLeft returns how much more the process may map, if that is limited.
func addressSpaceLeft() (left int64, limited bool) {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur > math.MaxInt {
		return 0, false
	}
	var pages int64
	status, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(status), &pages); err != nil {
		return 0, false
	}
	return int64(limit.Cur) - pages*int64(os.Getpagesize()), true
}

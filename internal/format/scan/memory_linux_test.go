package scan

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
)

// leaveRoom caps the address space at that many bytes more than is in use.
func leaveRoom(t *testing.T, room uint64) {
	var pages uint64
	var old syscall.Rlimit
	statm, err := os.ReadFile("/proc/self/statm")
	if err == nil {
		_, err = fmt.Sscan(string(statm), &pages)
	}
	if err = errors.Join(err, syscall.Getrlimit(syscall.RLIMIT_AS, &old)); err != nil {
		t.Skip(err)
	}
	capped := syscall.Rlimit{Cur: pages*uint64(os.Getpagesize()) + room, Max: old.Max}
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &capped); err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { _ = syscall.Setrlimit(syscall.RLIMIT_AS, &old) })
	var now syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &now); err != nil || now != capped {
		t.Skip("an emulator ignores the cap")
	}
}

func TestOnlyWhatFitsTheAddressSpaceIsAllowed(t *testing.T) {
	leaveRoom(t, 240<<20)
	_, pageErr := NewPage(MaxSide, 2048, nil)
	for _, err := range []error{pageErr, Limits{}.CheckPage(MaxSide, 2048), CheckPicture(10_000, 10_000, 4, nil)} {
		if !errors.Is(err, ErrLimit) || !strings.Contains(err.Error(), "address space") {
			t.Errorf("got %v", err)
		}
	}
	if err := (Limits{}).CheckSize(MaxSide, 2048); err != nil {
		t.Error(err)
	}
	for range 6 { // more than fit at once
		if _, err := NewPage(24_000, 20_000, nil); err != nil {
			t.Fatal(err)
		}
	}
}

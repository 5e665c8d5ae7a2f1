package spool

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func TestAStreamReadsBackFromMemoryOrAFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	for _, size := range []int{0, 1000, memoryLimit + 1000} {
		want := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(want)
		var s Spool
		held, err := s.Hold(bytes.NewBuffer(want))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(held); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%d bytes: read %d, %v", size, len(got), err)
		}
		if spilled := s.file != nil; spilled != (size > memoryLimit) {
			t.Errorf("%d bytes: in a file: %v", size, spilled)
		}
		if err := s.Close(); err != nil {
			t.Error(err)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("%d bytes: %v is left", size, left)
		}
	}
}

func TestSectionStartsWhereTheReaderStands(t *testing.T) {
	r := strings.NewReader("headbody")
	_, _ = io.CopyN(io.Discard, r, 4)
	section, ok := Section(r)
	if !ok {
		t.Fatal("a strings.Reader has random access")
	}
	if got, _ := io.ReadAll(section); string(got) != "body" || r.Len() != 0 {
		t.Errorf("read %q, leaving %d", got, r.Len())
	}
}

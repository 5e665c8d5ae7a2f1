//go:build !linux

package memory

func adviseHugePages([]byte) {}

func addressSpaceLeft() (left int64, limited bool) { return 0, false }

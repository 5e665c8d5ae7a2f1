package safefile

import (
	"io/fs"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// openUnnamed returns nil if the file system has no such files, or if /proc, the
// only way to name one later without privileges, is missing.
func openUnnamed(folder string, mode fs.FileMode) *os.File {
	fd, err := unix.Open(folder, unix.O_TMPFILE|unix.O_RDWR|unix.O_CLOEXEC, uint32(mode))
	if err != nil {
		return nil
	}
	file := os.NewFile(uintptr(fd), folder)
	if _, err := os.Stat(unnamedPath(file)); err != nil {
		_ = file.Close()
		return nil
	}
	return file
}

func unnamedPath(file *os.File) string { return "/proc/self/fd/" + strconv.Itoa(int(file.Fd())) }

func linkUnnamed(file *os.File, path string) error {
	return unix.Linkat(unix.AT_FDCWD, unnamedPath(file), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}

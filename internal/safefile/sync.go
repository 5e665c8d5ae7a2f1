package safefile

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Sync makes a file and its name survive a power cut, with the names of the
// folders above it, which may be as new.
func Sync(path string) error {
	if runtime.GOOS == "windows" {
		// There a folder cannot be synced, nor a file that is open only for
		// reading. Reread has synced the content, and NTFS journals names.
		return nil
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	for depth := 0; ; depth++ {
		err := syncOne(path)
		// Some file systems do not sync folders, and an old folder higher up
		// may be closed to us.
		if excused := depth > 1 || depth == 1 && errors.Is(err, syscall.EINVAL); err != nil && !excused {
			return err
		}
		if path == filepath.Dir(path) {
			return nil
		}
		path = filepath.Dir(path)
	}
}

func syncOne(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

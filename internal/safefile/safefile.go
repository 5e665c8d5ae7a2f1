// Package safefile writes a file under a temporary name and gives it its own
// only when it is whole, so that no crash or kill leaves a partial file that
// looks complete.
package safefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	tempPrefix = ".bilevel-"
	tempSuffix = ".tmp"
)

// IsTemporary reports whether a path is named as our temporary files are.
func IsTemporary(path string) bool {
	name := filepath.Base(path)
	return strings.HasPrefix(name, tempPrefix) && strings.HasSuffix(name, tempSuffix)
}

// Options says how a file is made.
type Options struct {
	// Replace allows a file of that name to exist.
	Replace bool
	// Like, if set, gives the file its permissions and modification time.
	Like fs.FileInfo
}

// File is an output on its way.
type File struct {
	temp    *os.File
	path    string
	options Options
}

// unfinished holds the temporary files that exist, for DiscardAll.
var unfinished struct {
	sync.Mutex
	files map[*File]bool
}

// Create starts a file. If it exists and may not be replaced, the error, now or
// from Commit, matches fs.ErrExist.
func Create(path string, o Options) (*File, error) {
	if info, err := os.Lstat(path); err == nil {
		if !o.Replace {
			return nil, fs.ErrExist
		}
		if info.IsDir() {
			return nil, syscall.EISDIR
		}
	}
	mode := fs.FileMode(0o666)
	if o.Like != nil {
		mode = 0o600 // nobody reads a private file's copy while it is written
	}
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf("%s%016x%s", tempPrefix, rand.Uint64(), tempSuffix))

	unfinished.Lock()
	defer unfinished.Unlock()
	temp, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, cause(err)
	}
	f := &File{temp: temp, path: path, options: o}
	if unfinished.files == nil {
		unfinished.files = map[*File]bool{}
	}
	unfinished.files[f] = true
	return f, nil
}

// cause drops the temporary name from an error: it means nothing to a user.
func cause(err error) error {
	var onPath *fs.PathError
	var onLink *os.LinkError
	switch {
	case errors.As(err, &onPath):
		return onPath.Err
	case errors.As(err, &onLink):
		return onLink.Err
	}
	return err
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.temp.Write(p)
	return n, cause(err)
}

// Reread syncs what has been written to the disk, and returns a reader of it.
func (f *File) Reread() (*io.SectionReader, error) {
	if err := f.temp.Sync(); err != nil {
		return nil, cause(err)
	}
	size, err := f.temp.Seek(0, io.SeekCurrent)
	return io.NewSectionReader(f.temp, 0, size), cause(err)
}

// Commit gives the file its name.
func (f *File) Commit() error {
	like := f.options.Like
	if like != nil {
		// A file system without permissions or times still takes the file.
		_ = f.temp.Chmod(like.Mode().Perm())
	}
	if err := f.temp.Close(); err != nil {
		return cause(err)
	}
	if like != nil {
		_ = os.Chtimes(f.temp.Name(), time.Time{}, like.ModTime())
	}
	rename := renameIfAbsent
	if f.options.Replace {
		rename = os.Rename
	}
	if err := rename(f.temp.Name(), f.path); err != nil {
		return cause(err)
	}
	f.forget()
	return nil
}

// renameIfAbsent links, which fails if another process has taken the name since
// Create. On a file system without links it can only look first.
func renameIfAbsent(from, to string) error {
	err := os.Link(from, to)
	if err == nil {
		return os.Remove(from)
	}
	if _, absent := os.Lstat(to); absent == nil {
		return fs.ErrExist
	}
	return os.Rename(from, to)
}

// Discard deletes the file unless it has been committed.
func (f *File) Discard() {
	if f.forget() {
		f.remove()
	}
}

func (f *File) remove() {
	_ = f.temp.Close()
	_ = os.Remove(f.temp.Name())
}

func (f *File) forget() bool {
	unfinished.Lock()
	defer unfinished.Unlock()
	known := unfinished.files[f]
	delete(unfinished.files, f)
	return known
}

// DiscardAll deletes every unfinished file, and blocks the making of others. It
// is for a process that is about to exit.
func DiscardAll() {
	unfinished.Lock()
	for f := range unfinished.files {
		f.remove()
	}
}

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

// Package safefile writes a file out of sight and gives it its name only when it
// is whole, so that no kill or failure leaves a partial file that looks complete.
//
// On Linux the file has no name at all until then, so nothing is ever left
// behind. Where that cannot be done it has a temporary name, and is deleted if
// the process is interrupted.
package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// Options says how a file is made.
type Options struct {
	// Replace allows a file of that name to exist.
	Replace bool
	// Like, if set, gives the file its permissions and modification time.
	Like fs.FileInfo
}

// File is an output on its way.
type File struct {
	file    *os.File
	path    string
	options Options
	// temporary is the name that the file has meanwhile, if any.
	temporary string
}

// Create starts a file. If it exists and may not be replaced, the error, now or
// from Commit, matches fs.ErrExist.
func Create(path string, o Options) (*File, error) { return create(path, o, openUnnamed) }

func create(path string, o Options, unnamed func(folder string, mode fs.FileMode) *os.File) (*File, error) {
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
	f := &File{path: path, options: o}
	if f.file = unnamed(f.folder()+".", mode); f.file != nil {
		return f, nil
	}
	var err error
	if f.temporary, f.file, err = openTemporary(f.folder(), mode); err != nil {
		return nil, cause(err)
	}
	return f, nil
}

// folder is empty, or ends with a separator.
func (f *File) folder() string {
	folder, _ := filepath.Split(f.path)
	return folder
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
	n, err := f.file.Write(p)
	return n, cause(err)
}

// Reread syncs what has been written to the disk, and returns a reader of it.
func (f *File) Reread() (*io.SectionReader, error) {
	if err := f.file.Sync(); err != nil {
		return nil, cause(err)
	}
	size, err := f.file.Seek(0, io.SeekCurrent)
	return io.NewSectionReader(f.file, 0, size), cause(err)
}

// Commit gives the file its name.
func (f *File) Commit() error {
	if f.temporary != "" {
		// A network file system may report a failed write only now.
		if err := f.file.Close(); err != nil {
			return cause(err)
		}
	}
	if like := f.options.Like; like != nil {
		// A file system without permissions or times still takes the file.
		path := f.temporary
		if path == "" {
			path = unnamedPath(f.file)
		}
		_ = os.Chtimes(path, time.Time{}, like.ModTime())
		_ = os.Chmod(path, like.Mode().Perm())
	}
	return cause(f.name())
}

func (f *File) name() error {
	if f.temporary == "" {
		err := linkUnnamed(f.file, f.path)
		if !f.options.Replace || !errors.Is(err, fs.ErrExist) {
			return err
		}
		// Only a rename replaces a file in one step.
		f.temporary = temporaryName(f.folder())
		if err := linkUnnamed(f.file, f.temporary); err != nil {
			return err
		}
	}
	if f.options.Replace {
		return os.Rename(f.temporary, f.path)
	}
	// A link fails if another process has taken the name since Create. On a file
	// system without links we can only look first.
	if os.Link(f.temporary, f.path) == nil {
		return nil
	}
	if _, absent := os.Lstat(f.path); absent == nil {
		return fs.ErrExist
	}
	return os.Rename(f.temporary, f.path)
}

// Close must follow Create. It deletes the file unless that has been committed.
func (f *File) Close() {
	_ = f.file.Close()
	if f.temporary != "" {
		removeTemporary(f.temporary)
	}
}

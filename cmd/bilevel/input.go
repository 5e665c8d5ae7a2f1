package main

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/bilevel-codec/bilevel/internal/spool"
)

// input is an open file, or standard input.
type input struct {
	*os.File
	// info is set for a regular file that was opened by name.
	info    fs.FileInfo
	spool   spool.Spool
	section *io.SectionReader
}

func openInput(path string) (*input, error) {
	if path == standardStream {
		return &input{File: os.Stdin}, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	in := &input{File: f}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		in.info = info
	}
	return in, nil
}

// identity tells the input from other files, even when it is redirected to us.
func (in *input) identity() fs.FileInfo {
	if in.info != nil {
		return in.info
	}
	if info, err := in.Stat(); err == nil && info.Mode().IsRegular() {
		return info
	}
	return nil
}

// whole returns a new reader of all the input, with random access.
func (in *input) whole() (*io.SectionReader, error) {
	if in.section == nil && in.info != nil {
		// The file may have been read through already.
		if _, err := in.Seek(0, io.SeekStart); err != nil {
			return nil, err
		}
	}
	if in.section == nil {
		section, err := in.spool.Hold(in.File)
		if err != nil {
			return nil, err
		}
		in.section = section
	}
	return io.NewSectionReader(in.section, 0, in.section.Size()), nil
}

// Close may be called more than once. Nothing was written, so nothing can fail.
func (in *input) Close() {
	_ = in.spool.Close()
	if in.File != os.Stdin {
		_ = in.File.Close()
	}
}

// remove deletes the input, provided that path still names the file as it was
// when it was opened.
func (in *input) remove(path string) error {
	in.Close()
	now, err := os.Lstat(path)
	if err == nil && (!os.SameFile(now, in.info) || now.Size() != in.info.Size() || !now.ModTime().Equal(in.info.ModTime())) {
		return errors.New("not deleted: it has changed since it was read")
	}
	if err == nil {
		err = os.Remove(path)
	}
	if errors.Is(err, fs.ErrNotExist) { // another process on the same tree was quicker
		return nil
	}
	return err
}

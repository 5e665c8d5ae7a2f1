// Package spool gives random access to a stream: it keeps a short one in memory
// and a long one in a temporary file.
package spool

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// memoryLimit trades memory against the cost of a temporary file.
const memoryLimit = 16 << 20

// Spool is bytes that are appended and then read anywhere. The zero value is
// empty and ready.
type Spool struct {
	memory []byte
	file   *os.File
	linked bool // the file still has its name
	size   int64
}

// Size is the number of bytes written.
func (s *Spool) Size() int64 { return s.size }

func (s *Spool) Write(p []byte) (int, error) {
	if s.file == nil && len(s.memory)+len(p) <= memoryLimit {
		s.memory = append(s.memory, p...)
		s.size += int64(len(p))
		return len(p), nil
	}
	if s.file == nil {
		if err := s.spill(); err != nil {
			return 0, fmt.Errorf("a temporary file is needed (TMPDIR says where): %w", err)
		}
	}
	n, err := s.file.Write(p)
	s.size += int64(n)
	return n, err
}

func (s *Spool) spill() error {
	f, err := os.CreateTemp("", ".bilevel-*.tmp")
	if err != nil {
		return err
	}
	// Where an open file can lose its name, not even a kill leaves it behind.
	s.file, s.linked = f, os.Remove(f.Name()) != nil
	_, err = f.Write(s.memory)
	s.memory = nil
	return err
}

// ReadAt may be called from several goroutines once writing is over.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	if s.file != nil {
		return s.file.ReadAt(p, offset)
	}
	return bytes.NewReader(s.memory).ReadAt(p, offset)
}

// Close empties the spool and deletes its file. The spool can be used again.
func (s *Spool) Close() error {
	f, linked := s.file, s.linked
	*s = Spool{}
	if f == nil {
		return nil
	}
	err := f.Close()
	if linked {
		return os.Remove(f.Name())
	}
	return err
}

// Section returns what is left of r, if r can be read at any offset, and moves r
// to its end as reading it would.
func Section(r io.Reader) (*io.SectionReader, bool) {
	type seekable interface {
		io.ReaderAt
		io.Seeker
	}
	s, ok := r.(seekable)
	if !ok {
		return nil, false
	}
	if f, ok := r.(*os.File); ok {
		// Files under /proc and /sys claim a size that they do not have.
		info, err := f.Stat()
		if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
			return nil, false
		}
		if n, _ := f.ReadAt(make([]byte, 2), info.Size()-1); n != 1 {
			return nil, false
		}
	}
	start, err := s.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, false
	}
	end, err := s.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, false
	}
	return io.NewSectionReader(s, start, max(end-start, 0)), true
}

// Hold returns the rest of r with random access, copying it into s if r has none.
func (s *Spool) Hold(r io.Reader) (*io.SectionReader, error) {
	if section, ok := Section(r); ok {
		return section, nil
	}
	if _, err := io.Copy(s, r); err != nil {
		return nil, err
	}
	return s.Reader(), nil
}

// Reader reads what has been written so far.
func (s *Spool) Reader() *io.SectionReader { return io.NewSectionReader(s, 0, s.size) }

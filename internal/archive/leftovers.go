package archive

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"slices"

	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// extent is the bytes of a file from start up to, and without, end.
type extent struct{ start, end int64 }

// claim is bytes that a part makes. They are read once to check the part and once
// for the file's hash, and their CRC shows that both read the same.
type claim struct {
	extent
	want, got uint32
}

// leftovers goes through the unwrapped file once. It hashes the file's own bytes,
// and stores those that no part makes.
type leftovers struct {
	blocks   blockCutter
	position int64
	// The position is yet to reach the waiting claims, and is inside the active ones.
	waiting, active []claim
	hash            hash.Hash
	size            int64 // of what is hashed
	buf             []byte
}

func newLeftovers(out *output) leftovers {
	return leftovers{blocks: blockCutter{out: out}, hash: sha256.New(), buf: make([]byte, copySize)}
}

// upTo goes on to frontier, which no part that is yet to come starts before.
func (l *leftovers) upTo(b *batch, frontier int64) error {
	if l.position >= frontier {
		return nil
	}
	slices.SortFunc(l.waiting, func(a, b claim) int { return cmp.Compare(a.start, b.start) })
	for l.position < frontier {
		for ; len(b.outers) > 0 && b.outers[0].at <= l.position; b.outers = b.outers[1:] {
			if err := l.hashOuter(b.outers[0]); err != nil {
				return err
			}
		}
		data, inner, err := b.readSegment(l.buf[:min(l.nextChange(frontier)-l.position, copySize)], l.position)
		if err != nil {
			return changedIfShort(err)
		}
		if !inner {
			l.hash.Write(data)
			l.size += int64(len(data))
		}
		if l.position += int64(len(data)); len(l.active) == 0 {
			err = l.blocks.add(data)
		} else {
			err = l.confirm(data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// nextChange takes up the claims that start here, and returns where the next one
// starts or ends.
func (l *leftovers) nextChange(frontier int64) int64 {
	for ; len(l.waiting) > 0 && l.waiting[0].start <= l.position; l.waiting = l.waiting[1:] {
		l.active = append(l.active, l.waiting[0])
	}
	if len(l.waiting) > 0 {
		frontier = min(frontier, l.waiting[0].start)
	}
	for _, c := range l.active {
		frontier = min(frontier, c.end)
	}
	return frontier
}

// confirm adds data, which ends at the position, to the active claims.
func (l *leftovers) confirm(data []byte) error {
	kept := l.active[:0]
	for _, c := range l.active {
		if c.got = crc32.Update(c.got, container.Castagnoli(), data); c.end > l.position {
			kept = append(kept, c)
		} else if c.got != c.want {
			return errChanged
		}
	}
	l.active = kept
	return nil
}

func (l *leftovers) hashOuter(o outer) error {
	sum := crc32.New(container.Castagnoli())
	n, err := io.CopyBuffer(io.MultiWriter(l.hash, sum), spool.FromStart(o.SectionReader), l.buf)
	if l.size += n; err == nil && (n != o.Size() || sum.Sum32() != o.checksum) {
		return errChanged
	}
	return err
}

func changedIfShort(err error) error {
	if errors.Is(err, io.EOF) {
		return errChanged
	}
	return err
}

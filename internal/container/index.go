package container

import (
	"encoding/binary"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// entry locates a group by the first page in it that has a number.
type entry struct {
	page   int
	offset int64
}

// indexer builds the index from page chunks in their order.
type indexer struct {
	entries    []entry
	pages      int
	groupStart int64
}

// add notes a page. The offset counts only if the page starts a group.
func (x *indexer) add(p *Page, offset int64) {
	if !p.Continues {
		x.groupStart = offset
	}
	if p.Number == scan.Fragment {
		return
	}
	x.pages++
	if n := len(x.entries); n == 0 || x.entries[n-1].offset != x.groupStart {
		x.entries = append(x.entries, entry{p.Number, x.groupStart})
	}
}

// pointerSize is the size of the end chunk's offset, which closes the index so
// that a reader finds it at a fixed distance from the end of the file.
const pointerSize = 8

func (x *indexer) encode(endOffset int64) []byte {
	var b []byte
	var last entry
	for _, e := range x.entries {
		b = appendInt(appendInt(b, e.page-last.page), e.offset-last.offset)
		last = e
	}
	return binary.LittleEndian.AppendUint64(b, uint64(endOffset))
}

func parseIndex(body []byte, endOffset int64) ([]entry, error) {
	f := fields{rest: body}
	var entries []entry
	var e entry
	for len(f.rest) > pointerSize {
		e.page += int(f.varint(uint64(scan.MaxPages - e.page)))
		e.offset += int64(f.varint(uint64(endOffset - e.offset)))
		entries = append(entries, e)
		f.require(len(entries) <= scan.MaxPages)
	}
	f.require(f.fixed(pointerSize) == uint64(endOffset))
	return entries, f.err("index")
}

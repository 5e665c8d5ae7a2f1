package tiff

import "github.com/bilevel-codec/bilevel/internal/format/scan"

// stored is a page as its file holds it.
type stored struct {
	*layout
	file            *File
	tags            *directory
	offsets, counts []uint64 // of the blocks; all lie inside the file
}

// open reads a page's directory, and makes sure that the file has enough data
// for it before anything large is allocated.
func (f *File) open(i int) (*stored, error) {
	d, err := f.pageDirectory(i)
	if err != nil {
		return nil, err
	}
	l, err := d.layout(f.limits)
	if err != nil {
		return nil, err
	}
	s := &stored{layout: l, file: f, tags: d}
	return s, s.locate()
}

// blockTags returns the tags that hold the blocks' offsets and lengths. Some
// writers use those of strips for tiles.
func (d *directory) blockTags() (offsets, counts uint16) {
	if d.find(tagTileOffsets) != nil {
		return tagTileOffsets, tagTileByteCounts
	}
	return tagStripOffsets, tagStripByteCounts
}

func (s *stored) locate() error {
	n, size := s.blocks(), uint64(s.file.size)
	offsetsTag, countsTag := s.tags.blockTags()
	s.offsets, s.counts = s.tags.values(offsetsTag, n), s.tags.values(countsTag, n)
	if s.tags.err != nil {
		return s.tags.err
	}
	if len(s.offsets) < n {
		return scan.Damagedf("%s has no offset", s.blockName(len(s.offsets)))
	}
	// Like libtiff, do without lengths that are missing or plainly wrong.
	if len(s.counts) < n || n == 1 && (s.counts[0] == 0 || s.compression == uncompressed) {
		s.guessCounts()
	}
	var total, plain uint64
	for i, offset := range s.offsets {
		b := s.block(i)
		if offset >= size {
			return scan.Damagedf("%s, from row %d, lies past the end of the file", s.blockName(i), b.y+1)
		}
		s.counts[i] = min(s.counts[i], size-offset)
		if offset == 0 || s.counts[i] == 0 {
			return scan.Damagedf("%s, from row %d, has no data", s.blockName(i), b.y+1)
		}
		if rows := s.mostRows(s.counts[i]); rows < uint64(b.height) {
			return scan.Damagedf("%s is too short for its rows: the data ends by row %d", s.blockName(i), uint64(b.y)+rows+1)
		}
		total, plain = total+s.counts[i], plain+uint64(b.rows)*uint64(s.rowBytes()+8)
	}
	// Blocks may share their data, but not so as to have it read over and over.
	if total > size+8*plain {
		return scan.Damagedf("the strips or tiles overlap")
	}
	return nil
}

// guessCounts lets each block run to the next one, or to the end of the file.
func (s *stored) guessCounts() {
	s.counts = make([]uint64, len(s.offsets))
	for i, offset := range s.offsets {
		switch {
		case s.compression == uncompressed:
			s.counts[i] = uint64(s.block(i).rows) * uint64(s.rowBytes())
		case i+1 < len(s.offsets) && s.offsets[i+1] > offset:
			s.counts[i] = s.offsets[i+1] - offset
		default:
			s.counts[i] = uint64(s.file.size)
		}
	}
}

// mostRows bounds the rows that a block of that many bytes can hold.
func (l *layout) mostRows(length uint64) uint64 {
	var ratio uint64
	switch {
	case l.isFax():
		return length * 8
	case l.compression == uncompressed:
		ratio = 1
	case l.compression == packBits:
		ratio = longestPacket / 2
	case l.isDeflated():
		ratio = 1032 // 258 bytes from two bits
	default:
		ratio = 4096 // more than LZW or JPEG reaches
	}
	return min(length, 1<<50) * ratio / uint64(l.rowBytes())
}

// blockData returns a block's compressed bytes, highest bit first.
func (s *stored) blockData(i int) ([]byte, error) {
	data, err := s.file.read(s.offsets[i], s.counts[i])
	if s.reversed {
		reverseBits(data)
	}
	return data, err
}

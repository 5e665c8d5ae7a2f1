package pnm

import (
	"encoding/binary"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/format/twotone"
)

// plainRows reads the pixels of a plain image, and hands each row in the raw form
// to use. If l is not nil, it is told the gap after each pixel of a PBM image.
func (s *scanner) plainRows(h header, l *layout, use func(row []byte, y int) error) error {
	if s.size-s.offset() < int64(h.width) {
		return twotone.CutShort(0, h.height)
	}
	row := make([]byte, h.rowBytes())
	for y := range h.height {
		var err error
		if h.kind.bilevel() {
			err = s.plainBits(row, h.width, l)
		} else {
			err = s.plainSamples(row, h)
		}
		switch {
		case err == nil:
			err = use(row, y)
		case s.err != nil:
			err = s.err
		case err != errNoNumber: //nolint:errorlint // it is never wrapped
		case s.peek() == end:
			err = twotone.CutShort(int64(y), h.height)
		default:
			err = scan.Damagedf("row %d holds %q where a pixel should be", y+1, []byte{byte(s.peek())})
		}
		if err != nil {
			return err
		}
	}
	return s.err
}

func (s *scanner) plainBits(row []byte, width int, l *layout) error {
	clear(row)
	for x := range width {
		c := s.peek()
		if c|1 != '1' {
			return errNoNumber
		}
		s.next++
		row[x>>3] |= byte(c&1) << (7 - x&7)
		if l != nil {
			l.add(s.gap(l.scratch[:0]))
		} else if s.peek()|1 != '1' {
			s.gap(nil)
		}
	}
	return nil
}

func (s *scanner) plainSamples(row []byte, h header) error {
	for row = row[:0]; int64(len(row)) < h.rowBytes(); {
		sample, err := s.number()
		if err != nil {
			return err
		}
		if sample > h.maxval {
			return h.overMaxval(sample)
		}
		if h.maxval > 0xff {
			row = append(row, byte(sample>>8))
		}
		row = append(row, byte(sample))
	}
	return nil
}

const (
	// maxGap is the most white space and comments after one pixel.
	maxGap = 4096
	// blockRuns trades memory for the size of a recipe. It holds two of the widest
	// rows at 35 pixels a line, so that their repeat is found.
	blockRuns = 1 << 17
)

// gapBudget is the most bytes that all the gaps of a page may take. It keeps a
// short recipe from standing for an endless file.
func gapBudget(b *bitmap.Bitmap) int64 { return 16*int64(b.Width)*int64(b.Height) + 16*maxGap }

// A run is some pixels, each followed by the same gap.
type run struct {
	pixels int64
	gap    string
}

// layout records how a plain PBM image is spaced and broken into lines, as blocks
// of runs. Programs write the same few runs over and over, so a block keeps only
// the shortest cycle that gives it.
type layout struct {
	blocks  []byte
	runs    []run
	current run
	budget  int64
	scratch [maxGap + 1]byte
}

func (l *layout) add(gap []byte) {
	l.budget -= int64(len(gap))
	if len(gap) > maxGap {
		l.budget = -1
	}
	if l.budget < 0 {
		return
	}
	if l.current.gap != string(gap) {
		if l.current.pixels > 0 {
			l.runs = append(l.runs, l.current)
		}
		if len(l.runs) == blockRuns {
			l.endBlock()
		}
		l.current = run{gap: string(gap)}
	}
	l.current.pixels++
}

func (l *layout) endBlock() {
	if len(l.runs) == 0 {
		return
	}
	cycle := l.runs[:period(l.runs)]
	l.blocks = binary.AppendUvarint(l.blocks, uint64(len(l.runs)))
	l.blocks = binary.AppendUvarint(l.blocks, uint64(len(cycle)))
	for _, r := range cycle {
		l.blocks = binary.AppendUvarint(l.blocks, uint64(r.pixels))
		l.blocks = append(binary.AppendUvarint(l.blocks, uint64(len(r.gap))), r.gap...)
	}
	l.runs = l.runs[:0]
}

// finish returns the blocks. The last two runs get one of their own, since the
// last line is often shorter than the cycle has it.
func (l *layout) finish() ([]byte, error) {
	if l.budget < 0 {
		return nil, scan.Errorf(scan.ErrUnsupported, "too much white space lies between the pixels")
	}
	all := append(l.runs, l.current) //nolint:gocritic // l.runs is set next
	cut := max(0, len(all)-2)
	for _, l.runs = range [2][]run{all[:cut], all[cut:]} {
		l.endBlock()
	}
	return l.blocks, nil
}

// period returns the least p for which runs[i] equals runs[i-p] throughout, by
// the failure function of Knuth, Morris and Pratt.
func period(runs []run) int {
	border := make([]int32, len(runs))
	k := int32(0)
	for i := 1; i < len(runs); i++ {
		for k > 0 && runs[i] != runs[k] {
			k = border[k-1]
		}
		if runs[i] == runs[k] {
			k++
		}
		border[i] = k
	}
	return len(runs) - int(k)
}

// rebuildPlain emits the pixels of a plain PBM image as a layout's blocks say.
func rebuildPlain(b *bitmap.Bitmap, offset int64, blocks *twotone.Fields, emit func(int64, []byte) error) error {
	var text []byte
	left, budget := int64(b.Width)*int64(b.Height), gapBudget(b)
	x, row := 0, b.Pix
	for left > 0 {
		runs := blocks.Uvarint(left)
		cycleRuns := blocks.Uvarint(runs)
		if cycleRuns == 0 {
			return twotone.BadRecipe("PBM")
		}
		cycle := blocks.Rest
		var next twotone.Fields
		for i := range runs {
			if i%cycleRuns == 0 {
				next.Rest = cycle
			}
			pixels, gap := next.Uvarint(left), next.Counted()
			if i < cycleRuns {
				blocks.Rest = next.Rest
			}
			if next.Bad || pixels == 0 || len(gap) > maxGap {
				return twotone.BadRecipe("PBM")
			}
			left -= pixels
			if budget -= pixels * int64(len(gap)); budget < 0 {
				return twotone.BadRecipe("PBM")
			}
			for range pixels {
				text = append(append(text, '0'+row[x>>3]>>(7-x&7)&1), gap...)
				if x++; x == b.Width {
					x, row = 0, row[b.Stride():]
				}
				if len(text) >= laterRead {
					if err := emit(offset, text); err != nil {
						return err
					}
					offset, text = offset+int64(len(text)), text[:0]
				}
			}
		}
	}
	if len(blocks.Rest) > 0 {
		return twotone.BadRecipe("PBM")
	}
	if len(text) == 0 {
		return nil
	}
	return emit(offset, text)
}

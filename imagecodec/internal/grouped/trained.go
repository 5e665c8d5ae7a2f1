package grouped

import (
	"cmp"
	"encoding/binary"
	"errors"

	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/entropy/huffman"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/stripe"
)

// A word is never shorter than a bit, so plain groups must not take one each. A
// stretch is a plain group and those after it for which the row above stays plain.
// It is intact if the current row keeps its colour too, and then costs nothing of
// its own. A stripe has two streams:
//
//   - the groups that are not in a stretch;
//   - the breaks: a count of intact stretches; then, of the broken one, the distance
//     to the first group of another colour, and that group; then another count.

// The most bytes that a group adds to each stream.
const (
	groupRoom = (longestSymbol + 7) / 8
	breakRoom = (3*longestSymbol + 2*longestRest + 7) / 8
)

// stretchLength returns the groups in the stretch that starts at a plain group.
func stretchLength(above context.Row, i int, left byte, groups int) int {
	return min((above.Run(i, int(left&1))-1)>>3, groups-i)
}

// stretchMasks has a bit for each of 64 groups, the first lowest.
type stretchMasks struct {
	plain  uint64
	breaks uint64 // the plain ones that do not keep the colour
}

// encoder codes a stripe with the trained codes.
type encoder struct {
	book           *codebook
	window         *context.Window
	groups, breaks writer
	intact, last   uint           // the stretches since the last break, and before it
	counts         [][256]int64   // in training, of each byte in each context; nothing is written
	masks          []stretchMasks // of the current row, for the assembly
}

func encodeTrained(dst []byte, s stripe.Stripe, book *codebook) []byte {
	start := len(dst) + 4
	e := encoder{book: book, groups: newWriter(append(dst, 0, 0, 0, 0))}
	e.encode(s)
	dst = e.groups.bytes()
	binary.LittleEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	return append(dst, e.breaks.bytes()...)
}

func (e *encoder) encode(s stripe.Stripe) {
	e.window = context.NewWindow(s.Width, 2)
	for y := range s.Height {
		e.window.Advance()
		s.Load(e.window.Row(0).Groups(), y)
		e.groups.reserve(s.Stride() * groupRoom)
		e.encodeRow()
	}
	e.breaks.reserve(breakRoom)
	e.number(intactContext(e.last), e.intact)
}

// encodeRowInGo is the twin of the assembly, and serves where there is none.
func (e *encoder) encodeRowInGo() {
	row, above := e.window.Row(0), e.window.Row(1)
	groups := row.Groups()
	i, left := e.encodeGroups(0, 0)
	for i < len(groups) {
		length := stretchLength(above, i, left, len(groups))
		distance := row.Run(i, int(left&1)) >> 3
		if distance >= length {
			e.intact++
			i, left = e.encodeGroups(i+length, left)
			continue
		}
		e.encodeBreak(length, distance, left, groups[i+distance])
		i, left = e.encodeGroups(i+distance+1, groups[i+distance])
	}
}

// encodeGroups codes groups from the i'th, until a plain one or the row's end.
// It returns where it stopped, and the group to the left of there.
func (e *encoder) encodeGroups(i int, left byte) (int, byte) {
	groups, above, twoAbove := e.window.Row(0).Groups(), e.window.Row(1), e.window.Row(2).Groups()
	for ; i < len(groups); i++ {
		around := above.Around(i)
		if plain(around, left) {
			break
		}
		context, group := groupContext(around, twoAbove[i], left), groups[i]
		if left = group; e.counts != nil {
			e.counts[context][group]++
			continue
		}
		r := e.book.ranking(context)
		e.groups.write(e.book.word(r, r.rank(group), group))
	}
	return i, left
}

func (e *encoder) encodeBreak(length, distance int, left, group byte) {
	e.breaks.reserve(breakRoom)
	e.number(intactContext(e.last), e.intact)
	e.intact, e.last = 0, e.intact
	if length > 1 {
		e.number(distanceContext(length), uint(distance))
	}
	e.symbol(breakContexts+uint(left&1), group)
}

func (e *encoder) number(context, n uint) {
	symbol, rest, length := splitNumber(n)
	if e.symbol(context, symbol); length > 0 {
		e.breaks.write(rest, length)
	}
}

func (e *encoder) symbol(context uint, symbol byte) {
	if e.counts != nil {
		e.counts[context][symbol]++
		return
	}
	r := e.book.ranking(context)
	e.breaks.write(e.book.word(r, r.rank(symbol), symbol))
}

// decoder mirrors encoder.
type decoder struct {
	book           *codebook
	window         *context.Window
	groups, breaks reader
	intact, last   uint     // the stretches before the next break, and their count as sent
	busy           []uint64 // for the assembly: a bit for each group that has ink above, as its context sees that
}

var errBreak = errors.New("a break lies outside every stretch")

func decodeTrained(s stripe.Stripe, data []byte, book *codebook) error {
	if len(data) < 4 || uint64(binary.LittleEndian.Uint32(data)) > uint64(len(data)-4) {
		return huffman.ErrTruncated
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	d := decoder{book: book, groups: reader{data: data[4:end]}, breaks: reader{data: data[end:]}}
	if err := d.breaks.reserve(breakRoom); err != nil {
		return err
	}
	d.decodeCount()

	d.window = context.NewWindow(s.Width, 2)
	for y := range s.Height {
		d.window.Advance()
		groups := d.window.Row(0).Groups()
		if err := cmp.Or(d.groups.reserve(len(groups)*groupRoom), d.breaks.reserve(len(groups)*breakRoom)); err != nil {
			return err
		}
		if !d.decodeRow() {
			return errBreak
		}
		if err := s.Store(groups, y); err != nil {
			return err
		}
	}
	if err := cmp.Or(d.groups.finish(), d.breaks.finish()); err != nil || d.intact == 0 {
		return err
	}
	return errBreak
}

// decodeRowInGo is the twin of the assembly, and serves where there is none. It fails if a
// break lies outside its stretch.
func (d *decoder) decodeRowInGo() (ok bool) {
	groups, above := d.window.Row(0).Groups(), d.window.Row(1)
	i, left := d.decodeGroups(0, 0)
	for i < len(groups) {
		length := stretchLength(above, i, left, len(groups))
		if d.intact > 0 {
			d.intact--
			fill(groups, i, length, left)
			i, left = d.decodeGroups(i+length, left)
			continue
		}
		distance, group := d.decodeBreak(length, left)
		if distance >= length {
			return false
		}
		fill(groups, i, distance, left)
		groups[i+distance] = group
		i, left = d.decodeGroups(i+distance+1, group)
	}
	return true
}

// decodeGroups decodes from group i up to the next stretch.
func (d *decoder) decodeGroups(i int, left byte) (int, byte) {
	groups, above, twoAbove := d.window.Row(0).Groups(), d.window.Row(1), d.window.Row(2).Groups()
	book, bit := d.book, d.groups.bit
	for twoAbove = twoAbove[:len(groups)]; uint(i) < uint(len(groups)); i++ {
		around := above.Around(i)
		if plain(around, left) {
			break
		}
		group, length := book.symbol(book.ranking(groupContext(around, twoAbove[i], left)), bitsAt(d.groups.data, bit))
		groups[i], left, bit = group, group, bit+length
	}
	d.groups.bit = bit
	return i, left
}

// fill gives n blank groups, from the i'th, the colour of the pixel to their left.
func fill(groups []byte, i, n int, left byte) {
	if left&1 != 0 {
		for k := range n {
			groups[i+k] = 0xff
		}
	}
}

func (d *decoder) decodeBreak(length int, left byte) (distance int, group byte) {
	if length > 1 {
		distance = int(d.number(distanceContext(length)))
	}
	group = d.symbol(breakContexts + uint(left&1))
	d.decodeCount()
	return distance, group
}

func (d *decoder) decodeCount() {
	d.last = d.number(intactContext(d.last))
	d.intact = d.last
}

func (d *decoder) number(context uint) uint {
	symbol := d.symbol(context)
	n, length := joinNumber(symbol, d.breaks.ahead())
	d.breaks.bit += length
	return n
}

func (d *decoder) symbol(context uint) byte {
	symbol, length := d.book.symbol(d.book.ranking(context), d.breaks.ahead())
	d.breaks.bit += length
	return symbol
}

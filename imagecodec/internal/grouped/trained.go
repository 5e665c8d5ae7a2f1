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
	return min((above.Run(above, i, int(left&1))-1)>>3, groups-i)
}

// encoder codes a stripe with the trained codes.
type encoder struct {
	book           *codebook
	groups, breaks writer
	intact, last   uint         // the stretches since the last break, and before it
	counts         [][256]int64 // in training, of each byte in each context; nothing is written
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
	window := context.NewWindow(s.Width, 2)
	for y := range s.Height {
		window.Advance()
		s.Load(window.Row(0).Groups(), y)
		e.groups.reserve(s.Stride() * groupRoom)
		e.encodeRow(window.Row(0), window.Row(1), window.Row(2).Groups())
	}
	e.breaks.reserve(breakRoom)
	e.number(intactContext(e.last), e.intact)
}

func (e *encoder) encodeRow(row, above context.Row, twoAbove []byte) {
	groups, left := row.Groups(), byte(0)
	for i := 0; i < len(groups); i++ {
		around := above.Around(i)
		if plain(around, left) {
			length := stretchLength(above, i, left, len(groups))
			if run := row.Run(row, i, int(left&1)) >> 3; run < length {
				i += run
				e.encodeBreak(length, run, left, groups[i])
				left = groups[i]
				continue
			}
			e.intact++
			if i += length; i >= len(groups) {
				return
			}
			around = above.Around(i)
		}
		e.symbol(&e.groups, groupContext(around, twoAbove[i], left), groups[i])
		left = groups[i]
	}
}

func (e *encoder) encodeBreak(length, distance int, left, group byte) {
	e.breaks.reserve(breakRoom)
	e.number(intactContext(e.last), e.intact)
	e.intact, e.last = 0, e.intact
	if length > 1 {
		e.number(distanceContext(length), uint(distance))
	}
	e.symbol(&e.breaks, breakContexts+uint(left&1), group)
}

func (e *encoder) number(context, n uint) {
	symbol, rest, length := splitNumber(n)
	if e.symbol(&e.breaks, context, symbol); length > 0 {
		e.breaks.write(rest, length)
	}
}

func (e *encoder) symbol(w *writer, context uint, symbol byte) {
	if e.counts != nil {
		e.counts[context][symbol]++
		return
	}
	w.write(e.book.word(context, symbol))
}

// decoder mirrors encoder.
type decoder struct {
	book           *codebook
	groups, breaks reader
	intact, last   uint // the stretches before the next break, and their count as sent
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

	window := context.NewWindow(s.Width, 2)
	for y := range s.Height {
		window.Advance()
		groups := window.Row(0).Groups()
		if err := d.groups.reserve(len(groups) * groupRoom); err != nil {
			return err
		}
		if err := d.decodeRow(groups, window.Row(1), window.Row(2).Groups()); err != nil {
			return err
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

func (d *decoder) decodeRow(groups []byte, above context.Row, twoAbove []byte) error {
	book, data, bit, left := d.book, d.groups.data, d.groups.bit, byte(0)
	for i := 0; i < len(groups); i++ {
		around := above.Around(i)
		if plain(around, left) {
			length := stretchLength(above, i, left, len(groups))
			if d.intact == 0 {
				distance, group, err := d.decodeBreak(length, left)
				if err != nil {
					return err
				}
				fill(groups[i:i+distance], left)
				i += distance
				groups[i], left = group, group
				continue
			}
			d.intact--
			fill(groups[i:i+length], left)
			if i += length; i >= len(groups) {
				break
			}
			around = above.Around(i)
		}
		group, length := book.symbol(groupContext(around, twoAbove[i], left), bitsAt(data, bit))
		groups[i], left, bit = group, group, bit+length
	}
	d.groups.bit = bit
	return nil
}

// fill gives blank groups the colour of the pixel to their left.
func fill(groups []byte, left byte) {
	if left&1 != 0 {
		for i := range groups {
			groups[i] = 0xff
		}
	}
}

func (d *decoder) decodeBreak(length int, left byte) (distance int, group byte, err error) {
	if err := d.breaks.reserve(breakRoom); err != nil {
		return 0, 0, err
	}
	if length > 1 {
		if distance = int(d.number(distanceContext(length))); distance >= length {
			return 0, 0, errBreak
		}
	}
	group = d.symbol(breakContexts + uint(left&1))
	d.decodeCount()
	return distance, group, nil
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
	symbol, length := d.book.symbol(context, d.breaks.ahead())
	d.breaks.bit += length
	return symbol
}

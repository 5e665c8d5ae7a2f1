package grouped

import (
	"errors"

	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/entropy/huffman"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/stripe"
)

// longestOwnWord limits the words of a stripe's own codes: the speed of decoding
// against the size of a page that is nearly blank.
const longestOwnWord = 20

// ownCodes are codes that are made for one stripe and sent before it. The pixels to
// the left (x) of a group (g) choose one of them.
//
//	x x x x x x x x g g g g g g g g
type ownCodes struct {
	group int // pixels in a group: 4 or 8
	left  int // pixels that choose its code: 0 to 8
}

// selector returns the code of the group that ends shift pixels before the end of
// the row's byte i.
func (o ownCodes) selector(row context.Row, i, shift int) int {
	return int(row.Around(i)>>(16+shift+o.group)) & (1<<o.left - 1)
}

// each visits the groups of a stripe in order.
func (o ownCodes) each(s stripe.Stripe, visit func(code, group int)) {
	row := context.NewWindow(s.Width, 0).Row(0)
	for y := range s.Height {
		s.Load(row.Groups(), y)
		for i, b := range row.Groups() {
			for shift := 8 - o.group; shift >= 0; shift -= o.group {
				visit(o.selector(row, i, shift), int(b>>shift)&(1<<o.group-1))
			}
		}
	}
}

func (o ownCodes) encode(dst []byte, s stripe.Stripe) []byte {
	weights := make([][]uint64, 1<<o.left)
	o.each(s, func(code, group int) {
		if weights[code] == nil {
			weights[code] = make([]uint64, 1<<o.group)
		}
		weights[code][group]++
	})

	w, codes := huffman.NewWriter(dst), make([]*huffman.Code, len(weights))
	for i := range codes {
		if weights[i] == nil {
			w.WriteBits(0, 1)
			continue
		}
		lengths := must(huffman.Lengths(weights[i], longestOwnWord))
		w.WriteBits(1, 1)
		huffman.WriteLengths(w, lengths)
		codes[i] = must(huffman.NewCode(lengths))
	}
	o.each(s, func(code, group int) { codes[code].Encode(w, group) })
	return w.Bytes()
}

func (o ownCodes) decode(s stripe.Stripe, data []byte) error {
	r := huffman.NewReader(data)
	codes, err := o.readCodes(r)
	if err != nil {
		return err
	}
	window := context.NewWindow(s.Width, 0)
	for y := range s.Height {
		window.Advance()
		row := window.Row(0)
		groups := row.Groups()
		for i := range groups {
			for shift := 8 - o.group; shift >= 0; shift -= o.group {
				code := codes[o.selector(row, i, shift)]
				if code == nil {
					return errors.New("a group needs a code that was not sent")
				}
				groups[i] |= byte(code.Decode(r) << shift)
			}
		}
		if err := r.Err(); err != nil {
			return err
		}
		if err := s.Store(groups, y); err != nil {
			return err
		}
	}
	if len(r.Rest()) > 0 {
		return errLeftOver
	}
	return nil
}

// readCodes returns a stripe's codes, with nil for those that it has no use for.
func (o ownCodes) readCodes(r *huffman.Reader) ([]*huffman.Code, error) {
	codes := make([]*huffman.Code, 1<<o.left)
	for i := range codes {
		if r.ReadBits(1) == 0 {
			continue
		}
		lengths := make([]uint8, 1<<o.group)
		err := huffman.ReadLengths(r, lengths)
		if err == nil {
			codes[i], err = huffman.NewCode(lengths)
		}
		if err != nil {
			return nil, err
		}
	}
	return codes, r.Err()
}

// must is for errors that only a fault of this package can cause.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

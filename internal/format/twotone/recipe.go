package twotone

import (
	"encoding/binary"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// MaxOffset is the highest offset that a recipe may name. It leaves room to add
// any image's length.
const MaxOffset = 1 << 62

// Fields reads the fields of a recipe or of metadata in turn. After one that is
// cut short or out of range, all read as zero and Bad is set.
type Fields struct {
	Rest []byte
	Bad  bool
}

// Uvarint reads a number from 0 to most.
func (f *Fields) Uvarint(most int64) int64 {
	v, n := binary.Uvarint(f.Rest)
	if n <= 0 || v > uint64(most) {
		*f = Fields{Bad: true}
		return 0
	}
	f.Rest = f.Rest[n:]
	return int64(v)
}

// Bytes reads n bytes.
func (f *Fields) Bytes(n int) []byte {
	if n > len(f.Rest) {
		*f = Fields{Bad: true}
		return make([]byte, n)
	}
	b := f.Rest[:n:n]
	f.Rest = f.Rest[n:]
	return b
}

// Byte reads one byte.
func (f *Fields) Byte() byte { return f.Bytes(1)[0] }

// Counted reads a length and then that many bytes.
func (f *Fields) Counted() []byte { return f.Bytes(int(f.Uvarint(int64(len(f.Rest))))) }

// Tones reads what [Tones.Append] wrote.
func (f *Fields) Tones(depth int) Tones {
	n := RowBytes(1, depth)
	b := f.Bytes(2 * n)
	t := Tones{Depth: depth, Paper: Value(b, 0, 8*n), Ink: Value(b, 1, 8*n)}
	if (t.Paper|t.Ink)>>depth != 0 {
		*f = Fields{Bad: true}
	}
	return t
}

// BadRecipe returns the error for a recipe that makes no sense.
func BadRecipe(format string) error {
	return scan.Damagedf("the recipe for a %s image does not fit its page", format)
}

// batch is how many bytes of rows are read or emitted at once: few enough to
// stay in the cache, and enough to make the calls cheap.
const batch = 64 << 10

// EmitRows emits rows of one length that follow each other from an offset. The
// function fill makes each of them, in a buffer that it must overwrite whole.
func EmitRows(offset int64, rows, length int, fill func(row []byte, y int), emit func(int64, []byte) error) error {
	step := min(rows, max(1, batch/length))
	buffer := make([]byte, step*length)
	for y := 0; y < rows; y += step {
		n := min(step, rows-y)
		for i := range n {
			fill(buffer[i*length:][:length], y+i)
		}
		if err := emit(offset+int64(y)*int64(length), buffer[:n*length]); err != nil {
			return err
		}
	}
	return nil
}

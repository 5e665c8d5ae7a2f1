package grouped

import (
	_ "embed" // for the trained codes
	"encoding/binary"
	"math/bits"
	"sync"
)

// Thousands of codes would take too much cache and too long to build. So a context
// only ranks its commonest bytes, and names one of a few shapes that code a rank.
const (
	// ranks is how many words a shape has. The last is the escape, which a
	// literal byte follows.
	ranks  = 32
	escape = ranks - 1
	// shapes trades the fit of each code against cache.
	shapes = 32
	// longestWord trades the cost of rare ranks against the size of a peek table.
	longestWord = 10
	// longestSymbol is the most bits that one byte takes.
	longestSymbol = longestWord + 8
)

// trainedTables holds the lengths of each shape's words, and then each context's
// ranking. It is remade by "go run -tags train ./internal/cmd/train grouped".
//
//go:embed huffman.tables
var trainedTables []byte

var trainedCodes = sync.OnceValue(func() *codebook { return newCodebook(trainedTables) })

// ranking lists a context's bytes from the commonest. In the place of the escape
// it has the number of its shape.
type ranking [ranks]byte

// codebook is the trained codes, ready for both directions.
type codebook struct {
	peek     [shapes][1 << longestWord]uint8 // the rank that these bits start with
	lengths  [shapes][ranks]uint8
	words    [shapes][ranks]uint16
	rankings *[contexts * ranks]byte
}

func newCodebook(tables []byte) *codebook {
	b := &codebook{rankings: (*[contexts * ranks]byte)(tables[shapes*ranks:])}
	for shape := range shapes {
		copy(b.lengths[shape][:], tables[shape*ranks:])
		// The words are those of huffman.NewCode, whose own tables would slow each start.
		next := 0 // in the peek table
		for length := longestWord; length > 0; length-- {
			for rank, own := range b.lengths[shape] {
				if int(own) != length {
					continue
				}
				b.words[shape][rank] = uint16(next >> (longestWord - length))
				starting := b.peek[shape][next:][:1<<(longestWord-length)]
				for i := range starting {
					starting[i] = uint8(rank)
				}
				next += len(starting)
			}
		}
	}
	return b
}

func (b *codebook) ranking(context uint) *ranking {
	return (*ranking)(b.rankings[context*ranks : context*ranks+ranks])
}

func (r *ranking) shape() uint8 { return r[escape] % shapes }

// rank returns a byte's place, or the escape. It compares eight places at a time.
func (r *ranking) rank(symbol byte) uint {
	const ones = 0x0101010101010101
	for at := 0; at < ranks-7; at += 8 {
		x := binary.LittleEndian.Uint64(r[at:at+8]) ^ uint64(symbol)*ones
		if zeros := (x - ones) &^ x & (ones << 7); zeros != 0 {
			return uint(at+bits.TrailingZeros64(zeros)>>3) % ranks
		}
	}
	return escape
}

// word returns the bits of a byte that has that rank, and their number.
func (b *codebook) word(r *ranking, rank uint, symbol byte) (word uint64, length uint) {
	word, length = uint64(b.words[r.shape()][rank]), uint(b.lengths[r.shape()][rank])
	if rank == escape {
		return word<<8 | uint64(symbol), length + 8
	}
	return word, length
}

// symbol returns the byte that these bits start with, and its length.
func (b *codebook) symbol(r *ranking, ahead uint64) (symbol byte, length uint) {
	rank := b.peek[r.shape()][ahead>>(64-longestWord)] % ranks
	length = uint(b.lengths[r.shape()][rank])
	if rank == escape {
		return byte(ahead >> ((56 - length) & 63)), length + 8
	}
	return r[rank], length
}

package bytecodec

import "github.com/bilevel-codec/bilevel/entropy/huffman"

const (
	// longestWord limits a static code. Longer words would save next to nothing.
	longestWord = 15
	// adaptiveLimit is the total weight at which the adaptive code halves its counts.
	// A lower one follows changes sooner, but estimates rare bytes worse.
	adaptiveLimit = 1 << 12
)

// encodeHuffman appends a code's lengths, and then each byte's word.
func encodeHuffman(dst, src []byte) ([]byte, bool) {
	var counts [256]uint64
	for _, b := range src {
		counts[b]++
	}
	lengths, err := huffman.Lengths(counts[:], longestWord)
	if err != nil {
		return dst, false
	}
	code, err := huffman.NewCode(lengths)
	if err != nil {
		return dst, false
	}
	w := huffman.NewWriter(dst)
	huffman.WriteLengths(w, lengths)
	for _, b := range src {
		w.WriteBits(code.Word(int(b)))
	}
	return w.Bytes(), true
}

func decodeHuffman(dst, src []byte) error {
	r := huffman.NewReader(src)
	var lengths [256]uint8
	if err := huffman.ReadLengths(r, lengths[:]); err != nil {
		return err
	}
	code, err := huffman.NewCode(lengths[:])
	if err != nil {
		return err
	}
	if chunksPay(lengths[:], len(dst), len(src)) {
		table, err := huffman.NewChunkTable[byte](code, 8)
		if err != nil {
			return err
		}
		return ended(r, table.DecodeAll(r, dst))
	}
	return ended(r, huffman.DecodeAll(code, r, dst))
}

// chunksPay reports whether decoding a byte of the payload at a time beats decoding a
// word at a time. In the units of one word's step, package huffman's BenchmarkDecode
// puts a chunk at 1.3, and building the chunk table at 2000 for each word of the code.
func chunksPay(lengths []uint8, symbols, payload int) bool {
	cost := payload + payload/3
	for _, length := range lengths {
		if length > 0 {
			cost += 2000
		}
	}
	return cost < symbols
}

func encodeAdaptive(dst, src []byte) ([]byte, bool) {
	code, err := huffman.NewAdaptive(256, adaptiveLimit)
	if err != nil {
		return dst, false
	}
	w := huffman.NewWriter(dst)
	for _, b := range src {
		code.Encode(w, int(b))
	}
	return w.Bytes(), true
}

func decodeAdaptive(dst, src []byte) error {
	code, err := huffman.NewAdaptive(256, adaptiveLimit)
	if err != nil {
		return err
	}
	r := huffman.NewReader(src)
	for i := 0; i < len(dst) && r.Err() == nil; i++ {
		dst[i] = byte(code.Decode(r))
	}
	return ended(r, r.Err())
}

// ended returns err, or else an error if some of the payload is unread.
func ended(r *huffman.Reader, err error) error {
	if err == nil && len(r.Rest()) > 0 {
		return errLength
	}
	return err
}

package bytecodec

import "github.com/bilevel-codec/bilevel/internal/bytecodec/mix"

var mixCodecs pool[mix.Codec]

func encodeMix(dst, src []byte) ([]byte, bool) { return encodeMixed(mix.Small, dst, src) }
func encodeMax(dst, src []byte) ([]byte, bool) { return encodeMixed(mix.Large, dst, src) }
func decodeMix(dst, src []byte) error          { return decodeMixed(mix.Small, dst, src) }
func decodeMax(dst, src []byte) error          { return decodeMixed(mix.Large, dst, src) }

func encodeMixed(size *mix.Size, dst, src []byte) ([]byte, bool) {
	c := mixCodecs.get()
	defer mixCodecs.put(c)
	return c.Encode(size, dst, src)
}

func decodeMixed(size *mix.Size, dst, src []byte) error {
	c := mixCodecs.get()
	defer mixCodecs.put(c)
	return c.Decode(size, dst, src)
}

package bytecodec

import "github.com/klauspost/compress/zstd"

// zstdShort is the length below which the strong setting's 4 MB of tables cost
// more time to set up than the few bytes that they save are worth.
const zstdShort = 2 << 10

type zstdEncoder struct{ *zstd.Encoder }

var (
	zstdFastest  pool[zstdEncoder]
	zstdStrong   pool[zstdEncoder]
	zstdDecoders pool[struct{ *zstd.Decoder }]
)

func encodeZstdFastest(dst, src []byte) ([]byte, bool) {
	return encodeZstd(&zstdFastest, zstd.SpeedFastest, dst, src)
}

func encodeZstdStrong(dst, src []byte) ([]byte, bool) {
	if len(src) < zstdShort {
		return encodeZstdFastest(dst, src)
	}
	return encodeZstd(&zstdStrong, zstd.SpeedBetterCompression, dst, src)
}

// encodeZstd appends one Zstandard frame, with no checksum of its own.
func encodeZstd(encoders *pool[zstdEncoder], level zstd.EncoderLevel, dst, src []byte) ([]byte, bool) {
	e := encoders.get()
	if e.Encoder == nil {
		var err error
		e.Encoder, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(level), zstd.WithEncoderConcurrency(1),
			zstd.WithEncoderCRC(false), zstd.WithWindowSize(4<<20), zstd.WithLowerEncoderMem(true),
			zstd.WithAllLitEntropyCompression(true))
		if err != nil {
			return dst, false
		}
	}
	defer encoders.put(e)
	return e.EncodeAll(src, dst), true
}

func decodeZstd(dst, src []byte) error {
	d := zstdDecoders.get()
	if d.Decoder == nil {
		var err error
		d.Decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
			zstd.WithDecoderMaxMemory(MaxBlock), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return err
		}
	}
	defer zstdDecoders.put(d)
	out, err := d.DecodeAll(src, dst[:0:len(dst)])
	if err != nil {
		return err
	}
	if len(out) != len(dst) {
		return errLength
	}
	if &out[0] != &dst[0] {
		copy(dst, out) // the library moved to a roomier buffer
	}
	return nil
}

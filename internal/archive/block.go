package archive

import (
	"github.com/bilevel-codec/bilevel/internal/bytecodec"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

func encodeBlock(m bytecodec.Method, data []byte) *container.Block {
	payload, used := bytecodec.Encode(m, nil, data)
	return &container.Block{Method: uint8(used), Size: len(data), Payload: payload}
}

// shortNote is the length up to which a recipe or a page's metadata gains too
// little to start a byte method for.
const shortNote = 48

// encodeNote codes a recipe or a page's metadata.
func encodeNote(m bytecodec.Method, data []byte) container.Block {
	if len(data) <= shortNote || len(data) > bytecodec.MaxBlock {
		return container.Block{Size: len(data), Payload: data}
	}
	return *encodeBlock(m, data)
}

func decodeBlock(b *container.Block) ([]byte, error) {
	if err := checkByteMethod(b.Method); err != nil {
		return nil, err
	}
	m := bytecodec.Method(b.Method)
	if m == bytecodec.Stored && b.Size == len(b.Payload) {
		return b.Payload, nil
	}
	if b.Size > bytecodec.MaxBlock {
		return nil, scan.Damagedf("a block of %d bytes is larger than the format allows", b.Size)
	}
	data := make([]byte, b.Size)
	if err := bytecodec.Decode(m, data, b.Payload); err != nil {
		return nil, scan.Damagedf("a block of bytes does not decode: %v", err)
	}
	return data, nil
}

func checkByteMethod(number uint8) error {
	if !bytecodec.Method(number).Known() {
		return container.Newerf("byte method %d", number)
	}
	return nil
}

// blockCutter gathers bytes into blocks.
type blockCutter struct {
	out  *output
	data []byte
	busy bool // a block has been full, so the next is likely to be
}

func (b *blockCutter) add(p []byte) error {
	size := b.out.bytes.BlockSize()
	for len(p) > 0 {
		if b.data == nil && b.busy {
			b.data = make([]byte, 0, size)
		}
		n := min(len(p), size-len(b.data))
		b.data, p = append(b.data, p[:n]...), p[n:]
		if len(b.data) == size {
			if err := b.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *blockCutter) flush() error {
	data := b.data
	b.data, b.busy = nil, len(data) == b.out.bytes.BlockSize()
	if len(data) == 0 {
		return nil
	}
	return b.out.addBlock(data)
}

package photo

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// frame is what a JPEG image's frame header (ITU-T T.81, B.2.2) asks for.
type frame struct {
	width, height, components int
	progressive               bool
	blocks                    int64 // of 8 x 8 samples, in all components
}

func parseFrame(marker byte, data []byte) (f frame) {
	if len(data) < 6 {
		return f
	}
	f.height, f.width = int(binary.BigEndian.Uint16(data[1:])), int(binary.BigEndian.Uint16(data[3:]))
	f.progressive = marker == markerProgressive
	var samples, across, down int64 = 0, 1, 1
	for data = data[6:]; len(data) >= 3; data = data[3:] {
		h, v := int64(data[1]>>4), int64(data[1]&15)
		f.components, samples, across, down = f.components+1, samples+h*v, max(across, h), max(down, v)
	}
	f.blocks = int64(f.width) * int64(f.height) * samples / (across * down * 64)
	return f
}

// pixelBytes is the most that image/jpeg takes for a pixel.
func (f frame) pixelBytes() int {
	const coefficient, converted = 4, 4
	n := f.components
	if f.progressive {
		n += coefficient * f.components
	}
	if f.components > 1 {
		n += converted
	}
	return n
}

// CheckJPEG refuses a JPEG image whose scans are too short for its size, or for
// which there is no memory. The library allocates it all on the header's word.
func CheckJPEG(r io.Reader) error {
	var f frame
	coded, err := walkJPEG(bufio.NewReader(r), func(marker byte, data []byte) bool {
		if marker >= markerBaseline && marker <= markerProgressive && f.components == 0 {
			f = parseFrame(marker, data)
		}
		return true
	})
	leastBits := 2 * f.blocks // one for the mean, and one to end the block
	if f.progressive {
		leastBits = f.blocks
	}
	switch {
	case err != nil && !isEnd(err):
		return err
	case coded*8 < leastBits:
		return scan.Damagedf("the image is cut short: %d bytes of scans are too few for %d x %d pixels", coded, f.width, f.height)
	}
	return scan.CheckPicture(f.width, f.height, f.pixelBytes(), nil)
}

// walkJPEG hands each segment to visit, until that returns false or the image
// ends. It returns the number of bytes in the scans that it passed over.
func walkJPEG(r *bufio.Reader, visit func(marker byte, data []byte) bool) (coded int64, err error) {
	buffer := make([]byte, 1<<16)
	for marker, inScan := byte(0), false; ; {
		previous := marker
		if marker, err = r.ReadByte(); err != nil || previous == 0xff && marker == markerEnd {
			return coded, err
		}
		if previous != 0xff || marker < markerBaseline || marker == 0xff || markerRestart <= marker && marker < markerScan {
			if inScan {
				coded++
			}
			continue // data, filling, or a marker with nothing to read
		}
		if _, err = io.ReadFull(r, buffer[:2]); err != nil {
			return coded, err
		}
		data := buffer[:max(0, int(binary.BigEndian.Uint16(buffer))-2)]
		if _, err = io.ReadFull(r, data); err != nil || !visit(marker, data) {
			return coded, err
		}
		inScan = marker == markerScan
	}
}

package blob

import "math/bits"

// Fine is the number of parts into which positions divide a pixel.
const Fine = 16

// Measures are the few numbers by which shapes are aligned and told apart.
type Measures struct {
	Ink     int
	Outline int // pixel sides between ink and paper
	X, Y    int // the centre of the ink, in Fine parts from the centre of the first pixel
}

// Measure returns the measures of a shape.
func (s *Shape) Measure() Measures {
	var m Measures
	var sumX, sumY int64
	stride := s.Stride()
	for y := range s.H {
		var before uint64
		for i, w := range s.Row(y) {
			n := bits.OnesCount64(w)
			m.Ink += n
			sumY += int64(n * y)
			sumX += int64(n*i*64 + sumOfColumns(w))
			var above uint64
			if y > 0 {
				above = s.Words[(y-1)*stride+i]
			}
			m.Outline += 2 * (bits.OnesCount64(w&^above) + bits.OnesCount64(w&^(w>>1|before<<63)))
			before = w
		}
	}
	if ink := int64(m.Ink); ink > 0 {
		m.X, m.Y = int((sumX*Fine+ink/2)/ink), int((sumY*Fine+ink/2)/ink)
	}
	return m
}

// sumOfColumns adds up the columns of a word's ink, one binary digit at a time.
func sumOfColumns(w uint64) int {
	return bits.OnesCount64(w&0x5555555555555555) + bits.OnesCount64(w&0x3333333333333333)<<1 +
		bits.OnesCount64(w&0x0f0f0f0f0f0f0f0f)<<2 + bits.OnesCount64(w&0x00ff00ff00ff00ff)<<3 +
		bits.OnesCount64(w&0x0000ffff0000ffff)<<4 + bits.OnesCount64(w&0x00000000ffffffff)<<5
}

package huffman

import "math"

// Stats describes how well a code suits a source. Its unit is the code's digit: a
// bit, in radix 2.
type Stats struct {
	Average  float64 // the mean length of a word
	Variance float64 // the variance of that length
	Entropy  float64 // the least mean length that any code could have
	Height   int     // the length of the longest word
}

// Measure returns the statistics of a code in that radix, with those lengths, on a
// source with those weights. It panics if there are fewer lengths than weights.
func Measure(weights []uint64, lengths []uint8, radix int) Stats {
	var s Stats
	for _, length := range lengths {
		s.Height = max(s.Height, int(length))
	}
	var total float64
	for _, weight := range weights {
		total += float64(weight)
	}
	var meanSquare float64
	for symbol, weight := range weights {
		if length := float64(lengths[symbol]); weight > 0 {
			p := float64(weight) / total
			s.Average += p * length
			meanSquare += p * length * length
			s.Entropy -= p * math.Log(p) / math.Log(float64(radix))
		}
	}
	s.Variance = max(meanSquare-s.Average*s.Average, 0)
	return s
}

// Package ccitt codes rows of pixels as fax machines do (ITU-T T.4 and T.6), in
// the forms that TIFF and PDF use, and reproduces other encoders' streams bit
// for bit.
//
// A row is packed with its leftmost pixel in the highest bit, and 1 is what the
// standards call black. Streams are read from the highest bit of each byte.
package ccitt

// Scheme says how rows are coded. Recipes store these numbers.
type Scheme uint8

// The schemes. Outside Group4, rows may be parted by end-of-line codes, with or
// without fill bits before them.
const (
	OneD   Scheme = iota // runs: modified Huffman and Group 3 1-D
	Mixed                // a bit before each row says 1-D or 2-D: Group 3 2-D
	Group4               // each row against the one above
)

// Format is what a decoder must be told about a stream.
type Format struct {
	Scheme Scheme
	// Aligned says that a row with no end-of-line code before it starts on a
	// byte boundary, as in TIFF's modified Huffman and PDF's EncodedByteAlign.
	Aligned bool
	// EndOfLine says that the rows have end-of-line codes. It matters only with
	// Aligned, where padding and the start of a row can look like one, and only
	// if the stream does not open with one.
	EndOfLine bool
	// KeepEmptyRuns says that the ends of a run of no length count as changes when
	// the next row is coded. libtiff reads them so, and some TIFF writers rely on
	// it; the standards and PDF readers look only at pixels.
	KeepEmptyRuns bool
}

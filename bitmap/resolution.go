package bitmap

// Resolution is the number of pixels in a unit of length, kept as the file gave
// it. The zero value means that the file gave none.
type Resolution struct {
	X, Y Ratio
	Unit Unit
}

// Ratio is a fraction, as TIFF stores one. It is not reduced.
type Ratio struct {
	Num, Den uint32
}

// Float returns the fraction's value, or 0 if its denominator is 0.
func (r Ratio) Float() float64 {
	if r.Den == 0 {
		return 0
	}
	return float64(r.Num) / float64(r.Den)
}

// Unit is a unit of length.
type Unit uint8

// The units of a Resolution.
const (
	Unknown    Unit = iota // there is no resolution
	Relative               // X and Y give only the shape of a pixel
	Inch                   // pixels an inch
	Centimetre             // pixels a centimetre
	Metre                  // pixels a metre
)

// DPI returns a resolution of x by y pixels an inch.
func DPI(x, y uint32) Resolution {
	return Resolution{X: Ratio{x, 1}, Y: Ratio{y, 1}, Unit: Inch}
}

// PerInch returns the resolution in pixels an inch. It reports false if there
// is no unit of length, or if either figure is 0.
func (r Resolution) PerInch() (x, y float64, ok bool) {
	var unitsAnInch float64
	switch r.Unit {
	case Inch:
		unitsAnInch = 1
	case Centimetre:
		unitsAnInch = 2.54
	case Metre:
		unitsAnInch = 0.0254
	}
	x, y = r.X.Float()*unitsAnInch, r.Y.Float()*unitsAnInch
	if x == 0 || y == 0 {
		return 0, 0, false
	}
	return x, y, true
}

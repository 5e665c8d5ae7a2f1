package context

//go:generate go run logistic_gen.go

// MaxLogit bounds a logit. A logit is ln(p/(1-p)) in 256ths, where p is the
// probability of a 1, so the bound stands for odds of about 160,000 to 1.
const MaxLogit = 12<<8 - 1

// stretchTail is how many probabilities at each end of the scale, where the logit
// is steep, have entries of their own in stretchTable. The others share one in 16.
const stretchTail = 512

// Stretch returns the logit of a probability given in 65536ths.
func Stretch(p uint16) int32 {
	v := uint32(p)
	return int32(stretchTable[v>>4+min(v, stretchTail)+max(v, 1<<16-1-stretchTail)-(1<<16-1-stretchTail)])
}

// Squash is the inverse of Stretch. It takes any logit, and returns a probability
// from 1 to 65535.
func Squash(logit int32) uint16 {
	return squashTable[clampLogit(logit)+MaxLogit]
}

func clampLogit(logit int32) int32 { return min(max(logit, -MaxLogit), MaxLogit) }

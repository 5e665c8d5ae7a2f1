package glyph

import "github.com/bilevel-codec/bilevel/context"

// counter estimates the probability of a 1 in one context, and starts from training.
// Its high 24 bits are the probability. Its low 8 are its age, which rises with each
// bit and sets how far the next one moves it.
type counter uint32

// counterSpan is the number of bits that a counter of that age stands for. It grows by
// one at first and faster later, to about a thousand.
func counterSpan(age int) int { return 2 + age + age*age*age>>14 }

// counterRates is the reciprocal of counterSpan, in 65536ths.
type counterRates [256]uint16

var rates = func() (r counterRates) {
	for age := range r {
		r[age] = uint16(65536 / counterSpan(age))
	}
	return r
}()

func (c counter) p() uint16 { return uint16(c >> 16) }

func (c *counter) update(bit int) {
	age := uint8(*c)
	p := int64(*c >> 8)
	p += (int64(bit)<<24 - int64(bit) - p) * int64(rates[age]) >> 16
	*c = counter(p)<<8 | counter(min(age, 254)+1)
}

// A tally is a small counter for hashed contexts, which starts with each group. Its
// high 13 bits are the probability less one half, and its low 3 its age.
type tally int16

var tallyRates = [8]int32{28000, 19000, 14000, 11000, 9000, 7000, 5500, 3600}

// level is the tally as a feature: its logit in 32 steps, and its age.
func (t tally) level() uint8 {
	logit := context.Stretch(uint16(t)&^15 ^ 0x8008)
	return uint8(max(0, min((logit+1536)/96, 31)))<<3 | uint8(t&7)
}

func (t *tally) update(bit int) {
	age, p := int32(*t&7), int32(*t>>3)
	p += (int32(bit)*8191 - 4096 - p) * tallyRates[age] >> 16
	*t = tally(p<<3 | min(age+1, 7))
}

package bytecodec

import (
	"sync"

	"github.com/bilevel-codec/bilevel/context"
	"github.com/bilevel-codec/bilevel/internal/jot"
)

// publishedCoder returns the ELS coder's published scale, of 754 jots in a byte, and
// the rung on it of each state of a predictor.
var publishedCoder = sync.OnceValues(func() (*jot.Scale, *[256]jot.Rung) {
	scale := jot.NewScale(8, 754)
	ladder := scale.Ladder()
	var rungs [256]jot.Rung
	for state := range rungs {
		rungs[state] = ladder[jot.Best(ladder, context.CheapState(state).Probability())]
	}
	return scale, &rungs
})

// oneByteModel is the published model for ordinary files. It has a predictor for each
// previous byte and each start of the present one, which is led by a 1.
type oneByteModel [256][256]context.CheapState

func encodeELS(dst, src []byte) ([]byte, bool) {
	scale, rungs := publishedCoder()
	e, model := scale.NewEncoder(dst), new(oneByteModel)
	states := &model[0]
	for _, b := range src {
		for shift := 7; shift >= 0; shift-- {
			state, bit := &states[byte((256+int(b))>>(shift+1))], int(b>>shift&1)
			e.Encode(bit, rungs[*state])
			*state = state.Next(bit)
		}
		states = &model[b]
	}
	return e.Finish(), true
}

func decodeELS(dst, src []byte) error {
	scale, rungs := publishedCoder()
	d, model := scale.NewDecoder(src), new(oneByteModel)
	states := &model[0]
	for i := 0; i < len(dst) && d.Err() == nil; i++ {
		start := 1
		for start < 256 {
			state := &states[byte(start)]
			bit := d.Decode(rungs[*state])
			*state = state.Next(bit)
			start = 2*start + bit
		}
		dst[i] = byte(start)
		states = &model[dst[i]]
	}
	return d.Finish()
}

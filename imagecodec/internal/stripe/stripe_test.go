package stripe

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/pagetest"
)

func appendRows(dst []byte, s Stripe) []byte {
	row := make([]byte, s.Stride())
	for y := range s.Height {
		s.Load(row, y)
		dst = append(dst, row...)
	}
	return dst
}

func storeRows(s Stripe, data []byte) error {
	if len(data) != s.Stride()*s.Height {
		return errors.New("wrong length")
	}
	for y := range s.Height {
		if err := s.Store(data[y*s.Stride():][:s.Stride()], y); err != nil {
			return err
		}
	}
	return nil
}

func TestPayloadIsAMarkAndFramedStripes(t *testing.T) {
	page := &bitmap.Bitmap{Width: 10, Height: 3, Pix: []byte{0xfe, 0xc0, 0xff, 0x40, 0x7f, 0xc0}}
	want := []byte{1, 2, 0, 0, 0, 0x01, 0x00, 0x00, 0x80, 0x80, 0x00}
	if got := (Plan{Pixels: 15}).Encode(nil, page, appendRows); !bytes.Equal(got, want) {
		t.Errorf("payload %x", got)
	}
}

func TestAnyCutAndAnyThreadsGiveThePageBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		page := pagetest.Any(rng, 1+rng.IntN(100), 1+rng.IntN(50))
		p := Plan{Pixels: 1 << rng.IntN(13), Threads: rng.IntN(5)}
		payload, back := p.Encode(nil, page, appendRows), bitmap.New(page.Width, page.Height)
		if !bytes.Equal(payload, Plan{Pixels: p.Pixels}.Encode(nil, page, appendRows)) {
			t.Fatalf("%+v changes the payload", p)
		}
		if err := p.Decode(back, payload, storeRows); err != nil || !bytes.Equal(back.Pix, page.Pix) {
			t.Fatalf("%+v: the page did not come back (%v)", p, err)
		}
		if p.Decode(back, payload[:rng.IntN(len(payload))], storeRows) == nil {
			t.Fatalf("%+v: accepted a cut payload", p)
		}
	}
}

func TestADarkBorderDoesNotMakeANegative(t *testing.T) {
	page := pagetest.Draw(2048, 500, func(x, _ int) bool { return x < 1500 || x%9 == 0 })
	if isNegative(page) || !isNegative(pagetest.Inverse(page)) {
		t.Error("the border decided")
	}
}

func TestTheHighestFailingStripeIsReported(t *testing.T) {
	page, p := bitmap.New(8, 64), Plan{Pixels: 8, Threads: 4}
	err := p.Decode(page, p.Encode(nil, page, appendRows), func(s Stripe, _ []byte) error {
		if s.Index >= 5 {
			return fmt.Errorf("stripe %d", s.Index)
		}
		return nil
	})
	if err == nil || err.Error() != "stripe 5" {
		t.Errorf("error %v", err)
	}
}

func TestAPanicOnAnyThreadReachesTheCaller(t *testing.T) {
	defer func() {
		if r := recover(); r != "fault" {
			t.Errorf("recovered %v", r)
		}
	}()
	Plan{Pixels: 8, Threads: 4}.Encode(nil, bitmap.New(8, 64), func([]byte, Stripe) []byte { panic("fault") })
}

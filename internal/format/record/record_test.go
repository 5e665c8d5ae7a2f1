package record

import (
	"errors"
	"math"
	"testing"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

func TestNumbersComeBack(t *testing.T) {
	numbers := []int64{0, 1, 2, 3, 255, 256, 1 << 31, 1<<40 + 12345, math.MaxInt64}
	c := NewRecorder()
	for _, v := range numbers {
		c.Number(0, v, math.MaxInt64)
	}
	p := NewPlayer(c.Finish())
	for _, want := range numbers {
		if got := p.Number(0, 0, math.MaxInt64); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
	if err := p.Close(); err != nil {
		t.Error(err)
	}
}

func TestSteadyChoicesCostNextToNothing(t *testing.T) {
	c := NewRecorder()
	for range 10_000 {
		c.Bit(1, true)
		c.Bit(2, false)
	}
	if n := len(c.Finish()); n > 8 {
		t.Errorf("took %d bytes", n)
	}
}

func TestRewindForgetsChoicesAndFaults(t *testing.T) {
	c := NewRecorder()
	c.Int(0, 5, 9)
	c.Mark()
	if c.Int(0, 10, 9); c.Err() == nil {
		t.Error("recorded a number over its bound")
	}
	c.Rewind()
	c.Int(0, 7, 9)
	p := NewPlayer(c.Finish())
	if a, b := p.Int(0, 0, 9), p.Int(0, 0, 9); a != 5 || b != 7 || errors.Join(c.Err(), p.Close()) != nil {
		t.Errorf("got %d and %d (%v, %v)", a, b, c.Err(), p.Err())
	}
}

func TestPlayerRefusesWhatWasNotRecorded(t *testing.T) {
	c := NewRecorder()
	c.Int(0, 1000, 1000)
	data := c.Finish()
	if p := NewPlayer(data); p.Int(0, 0, 999) != 0 || !errors.Is(p.Err(), scan.ErrDamaged) {
		t.Error("replayed a number over its bound")
	}
	p := NewPlayer(data)
	for range 1 << 20 {
		p.Bit(0, false)
	}
	if !errors.Is(p.Err(), scan.ErrDamaged) {
		t.Error("ran on past the end")
	}
}

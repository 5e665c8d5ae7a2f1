package context

import (
	"math"
	"testing"
)

func TestStretchFollowsTheLogarithmOfTheOdds(t *testing.T) {
	previous := Stretch(0)
	for p := 1; p < 1<<16; p++ {
		got, want := Stretch(uint16(p)), 256*math.Log(float64(p)/float64(1<<16-p))
		if math.Abs(float64(got)-want) > 4.5 || got < previous {
			t.Fatalf("Stretch(%d) = %d after %d, want %.1f", p, got, previous, want)
		}
		previous = got
	}
	if got := Stretch(0); got < -MaxLogit {
		t.Errorf("Stretch(0) = %d, below -MaxLogit", got)
	}
}

func TestSquashFollowsTheLogisticCurveAndIsNeverCertain(t *testing.T) {
	logits := []int32{math.MinInt32, math.MaxInt32}
	for logit := int32(-MaxLogit - 9); logit <= MaxLogit+9; logit++ {
		logits = append(logits, logit)
	}
	for _, logit := range logits {
		want := min(max(65536/(1+math.Exp(-float64(logit)/256)), 1), 65535)
		if got := Squash(logit); math.Abs(float64(got)-want) > 0.501 {
			t.Fatalf("Squash(%d) = %d, want %.1f", logit, got, want)
		}
	}
}

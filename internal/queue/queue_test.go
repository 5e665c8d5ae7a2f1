package queue

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
)

func TestResultsComeInTheOrderOfTheJobs(t *testing.T) {
	for _, threads := range []int{1, 2, 7} {
		pool, next := NewPool(t.Context(), threads), 0
		var started atomic.Int64
		q := New(pool, func(v int) error {
			if v != next {
				t.Fatalf("%d threads: got %d, want %d", threads, v, next)
			}
			if ahead := started.Load() - int64(v/3); ahead > int64(2*threads) {
				t.Fatalf("%d threads: %d jobs are under way", threads, ahead)
			}
			next++
			return nil
		})
		for i := range 200 {
			err := errors.Join(q.Add(2, func(emit func(int) error) error {
				started.Add(1)
				for range i % 5 {
					runtime.Gosched()
				}
				return errors.Join(emit(3*i), emit(3*i+1))
			}), q.Put(3*i+2))
			if err != nil {
				t.Fatal(err)
			}
		}
		if err := q.Wait(); err != nil || next != 600 {
			t.Errorf("%d threads: %d results, %v", threads, next, err)
		}
		pool.Close()
	}
}

func TestAPanicOrACancelBecomesAnError(t *testing.T) {
	for _, threads := range []int{1, 3} {
		ctx, cancel := context.WithCancel(t.Context())
		pool := NewPool(ctx, threads)
		run := func(job Job[int]) error {
			q := New(pool, func(int) error { return nil })
			return errors.Join(q.Add(1, job), q.Wait())
		}
		if err := run(func(func(int) error) error { panic("boom") }); err == nil || !strings.Contains(err.Error(), "boom") {
			t.Errorf("after a panic: %v", err)
		}
		cancel()
		if err := run(func(emit func(int) error) error { return emit(1) }); !errors.Is(err, context.Canceled) {
			t.Errorf("after a cancel: %v", err)
		}
		pool.Close()
	}
}

// Package queue runs jobs on several threads and hands over their results in
// the order in which the jobs were added.
package queue

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

// Pool is a number of threads, which several queues may share. Jobs start in the
// order in which they were added.
type Pool struct {
	ctx     context.Context
	cancel  context.CancelFunc
	threads int

	mu      sync.Mutex
	waiting []func()
	running int
	workers sync.WaitGroup
}

// MaxThreads is more than any machine gains from. A larger number counts as this.
const MaxThreads = 1024

// NewPool returns a pool that works until ctx is done or Close is called. With
// one thread, jobs run on the goroutine that adds them.
func NewPool(ctx context.Context, threads int) *Pool {
	p := &Pool{threads: min(max(threads, 1), MaxThreads)}
	p.ctx, p.cancel = context.WithCancel(ctx)
	return p
}

// Threads is the number of jobs that run at once.
func (p *Pool) Threads() int { return p.threads }

// Close abandons unfinished jobs, and returns when none is running.
func (p *Pool) Close() {
	p.cancel()
	p.workers.Wait()
}

func (p *Pool) start(job func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.waiting = append(p.waiting, job)
	if p.running < p.threads {
		p.running++
		p.workers.Go(p.work)
	}
}

// work ends when nothing waits, so an idle pool holds no goroutine.
func (p *Pool) work() {
	for {
		p.mu.Lock()
		if len(p.waiting) == 0 {
			p.running--
			p.mu.Unlock()
			return
		}
		job := p.waiting[0]
		p.waiting[0], p.waiting = nil, p.waiting[1:]
		p.mu.Unlock()
		job()
		// With every core busy, the consumer would wait until the jobs ran out, and then work alone.
		runtime.Gosched()
	}
}

// Job makes results and passes each to emit. It stops when emit fails.
type Job[T any] func(emit func(T) error) error

// Queue is a line of jobs. One goroutine uses it, and consume runs on that one.
type Queue[T any] struct {
	pool    *Pool
	consume func(T) error
	pending []*outcome[T]
}

type outcome[T any] struct {
	results chan T
	err     error // set before results is closed
}

// New returns a queue that passes results to consume.
func New[T any](pool *Pool, consume func(T) error) *Queue[T] {
	return &Queue[T]{pool: pool, consume: consume}
}

// Add starts a job that emits at most that many results. When enough jobs are
// under way it first consumes the oldest, which bounds memory. After an error
// the queue must not be used.
func (q *Queue[T]) Add(results int, job Job[T]) error {
	if q.pool.threads == 1 {
		return q.run(job, q.consume)
	}
	// Half as many again as there are threads keeps them busy behind a slow job.
	for len(q.pending) >= q.pool.threads+(q.pool.threads+1)/2 {
		if err := q.consumeOldest(); err != nil {
			return err
		}
	}
	o := &outcome[T]{results: make(chan T, results)}
	q.pending = append(q.pending, o)
	q.pool.start(func() {
		defer close(o.results)
		o.err = q.run(job, func(v T) error {
			o.results <- v
			return nil
		})
	})
	return nil
}

// Put adds a result that is ready, behind those of the jobs under way.
func (q *Queue[T]) Put(v T) error {
	if len(q.pending) == 0 {
		return q.consume(v)
	}
	for len(q.pending) > 0 && len(q.pending[0].results) == cap(q.pending[0].results) || len(q.pending) > maxReady {
		if err := q.consumeOldest(); err != nil {
			return err
		}
	}
	o := &outcome[T]{results: make(chan T, 1)}
	o.results <- v
	close(o.results)
	q.pending = append(q.pending, o)
	return nil
}

// maxReady is how many ready results may wait behind a running job.
const maxReady = 64

// Wait consumes all that is pending.
func (q *Queue[T]) Wait() error {
	for len(q.pending) > 0 {
		if err := q.consumeOldest(); err != nil {
			return err
		}
	}
	return nil
}

func (q *Queue[T]) consumeOldest() error {
	o := q.pending[0]
	q.pending[0], q.pending = nil, q.pending[1:]
	for v := range o.results {
		if err := q.consume(v); err != nil {
			return err
		}
	}
	return o.err
}

func (q *Queue[T]) run(job Job[T], deliver func(T) error) (err error) {
	defer Recover(&err)
	if err := q.pool.ctx.Err(); err != nil {
		return err
	}
	return job(func(v T) error {
		if err := q.pool.ctx.Err(); err != nil {
			return err
		}
		return deliver(v)
	})
}

// Recover turns a panic into an error. It must be deferred.
func Recover(err *error) {
	if v := recover(); v != nil {
		*err = &Fault{v, debug.Stack()}
	}
}

// Fault is a panic of ours.
type Fault struct {
	value any
	stack []byte
}

func (f *Fault) Error() string { return fmt.Sprintf("internal fault, please report it: %v", f.value) }

// Stack says where it happened, for the report.
func (f *Fault) Stack() []byte { return f.stack }

package bytecodec

import "sync"

// pool keeps large working states between blocks. Unlike a sync.Pool it never
// makes more of them than were once in use together, which bounds the memory of
// a long stream, and a garbage collection does not empty it.
type pool[T any] struct {
	mu   sync.Mutex
	idle []*T
}

// get returns a state that was put back, or else a zero one.
func (p *pool[T]) get() *T {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return new(T)
	}
	state := p.idle[last]
	p.idle = p.idle[:last]
	return state
}

func (p *pool[T]) put(state *T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, state)
}

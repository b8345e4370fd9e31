package transport

import (
	"context"
	"slices"
	"sync"
)

// queue is a lock that serves its waiters in order of arrival, the urgent ones first.
type queue struct {
	mu      sync.Mutex
	held    bool
	waiters []waiter // the urgent ones at the front
}

type waiter struct {
	urgent  bool
	granted chan struct{}
}

// take blocks until the caller holds the lock or ctx ends.
func (q *queue) take(ctx context.Context, urgent bool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	q.mu.Lock()
	if !q.held {
		q.held = true
		q.mu.Unlock()
		return nil
	}
	w := waiter{urgent, make(chan struct{})}
	place := len(q.waiters)
	for urgent && place > 0 && !q.waiters[place-1].urgent {
		place--
	}
	q.waiters = slices.Insert(q.waiters, place, w)
	q.mu.Unlock()

	select {
	case <-w.granted:
		return nil
	case <-ctx.Done():
		if !q.leave(w) {
			q.give() // granted in the same instant
		}
		return ctx.Err()
	}
}

// leave removes a waiter, and reports whether it was still waiting.
func (q *queue) leave(w waiter) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	i := slices.Index(q.waiters, w)
	if i >= 0 {
		q.waiters = slices.Delete(q.waiters, i, i+1)
	}
	return i >= 0
}

// give passes the lock on.
func (q *queue) give() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiters) == 0 {
		q.held = false
		return
	}
	close(q.waiters[0].granted)
	q.waiters = slices.Delete(q.waiters, 0, 1)
}

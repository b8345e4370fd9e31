package cluster

import (
	"context"
	"sync/atomic"
	"time"
)

// term is the context of an unbroken lease. It ends termLength after the last confirmed beat was sent.
type term struct {
	context.Context
	end    context.CancelFunc
	beatAt atomic.Pointer[time.Time]
	timer  *time.Timer
}

func newTerm(beatAt time.Time) *term {
	t := &term{}
	t.Context, t.end = context.WithCancel(context.Background())
	t.beatAt.Store(&beatAt)
	t.timer = time.AfterFunc(termLength-time.Since(beatAt), t.end)
	return t
}

// Err looks at the clock itself, because in a process that was frozen the timer is not the first to run.
func (t *term) Err() error {
	if time.Since(*t.beatAt.Load()) >= termLength {
		t.end()
	}
	return t.Context.Err()
}

// renewed returns the term that holds after a confirmed beat: this one, or a new one if it has ended.
func (t *term) renewed(beatAt time.Time) *term {
	if t.Err() != nil {
		return newTerm(beatAt)
	}
	t.beatAt.Store(&beatAt)
	t.timer.Reset(termLength - time.Since(beatAt))
	return t
}

package engine

import (
	"container/heap"
	"math"

	"github.com/lzh-scada/lzh/internal/point"
)

const never point.Millis = math.MaxInt64

// sleeper is a part of the engine that has deadlines.
type sleeper interface {
	// due returns its next deadline, or never.
	due(e *Engine) point.Millis
	// wake does what has come due by e.now, which may be nothing.
	wake(e *Engine)
}

// timer is a sleeper's place in the queue. It may be set too early but never too late, so a reading
// that only puts off a point's deadlines does not have to touch the queue.
type timer struct {
	owner sleeper
	at    point.Millis
	order int32 // among timers that are due together
	place int32 // in the queue, from 1; 0 while it is not in it
}

// NextWake returns when Advance must be called next, and false if nothing is waiting.
func (e *Engine) NextWake() (point.Millis, bool) {
	if len(e.timers) == 0 {
		return 0, false
	}
	return e.timers[0].at, true
}

// Advance does all that has come due by now.
func (e *Engine) Advance(now point.Millis) {
	e.begin(now)
	for len(e.timers) > 0 && e.timers[0].at <= now {
		t := heap.Pop(&e.timers).(*timer)
		t.owner.wake(e)
		e.schedule(t)
	}
}

// schedule makes sure that the timer's owner is woken by its next deadline.
func (e *Engine) schedule(t *timer) {
	switch at := t.owner.due(e); {
	case at == never:
	case t.place == 0:
		t.at = at
		heap.Push(&e.timers, t)
	case at < t.at:
		t.at = at
		heap.Fix(&e.timers, int(t.place)-1)
	}
}

// later returns t moved by lag, unless it is never.
func later(t, lag point.Millis) point.Millis {
	if t == never {
		return never
	}
	return t + lag
}

// timers implements heap.Interface.
type timers []*timer

func (t timers) Len() int { return len(t) }

func (t timers) Less(i, j int) bool {
	return t[i].at < t[j].at || t[i].at == t[j].at && t[i].order < t[j].order
}

func (t timers) Swap(i, j int) {
	t[i], t[j] = t[j], t[i]
	t[i].place, t[j].place = int32(i+1), int32(j+1)
}

func (t *timers) Push(x any) {
	added := x.(*timer)
	*t = append(*t, added)
	added.place = int32(len(*t))
}

func (t *timers) Pop() any {
	last := (*t)[len(*t)-1]
	last.place = 0
	*t = (*t)[:len(*t)-1]
	return last
}

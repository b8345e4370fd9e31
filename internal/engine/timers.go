package engine

import (
	"container/heap"
	"math"

	"github.com/lzh-scada/lzh/internal/point"
)

const never point.Millis = math.MaxInt64

// timer is a point's place in the queue of timers. It may be set too early but never too late, so a
// reading that only puts off the point's deadlines does not have to touch the queue.
type timer struct {
	wake   point.Millis
	queued bool
	slot   int
}

// NextWake returns when Advance must be called next, and false if nothing is waiting.
func (e *Engine) NextWake() (point.Millis, bool) {
	if len(e.timers) == 0 {
		return 0, false
	}
	return e.timers[0].wake, true
}

// Advance does all that has come due by now.
func (e *Engine) Advance(now point.Millis) {
	for len(e.timers) > 0 && e.timers[0].wake <= now {
		p := heap.Pop(&e.timers).(*pointState)
		e.fireTriggers(p, now, 0)
		if at := p.staleAt(); at <= now {
			e.turnStale(at, p)
		}
		e.schedule(p)
	}
}

// schedule makes sure that the point is woken by its next deadline.
func (e *Engine) schedule(p *pointState) {
	switch wake := min(p.staleAt(), p.triggersDueAt()); {
	case wake == never:
	case !p.queued:
		p.wake = wake
		heap.Push(&e.timers, p)
	case wake < p.wake:
		p.wake = wake
		heap.Fix(&e.timers, p.slot)
	}
}

// timers implements heap.Interface. Points that wake together do so in the order of the document.
type timers []*pointState

func (t timers) Len() int { return len(t) }

func (t timers) Less(i, j int) bool {
	return t[i].wake < t[j].wake || t[i].wake == t[j].wake && t[i].index < t[j].index
}

func (t timers) Swap(i, j int) {
	t[i], t[j] = t[j], t[i]
	t[i].slot, t[j].slot = i, j
}

func (t *timers) Push(x any) {
	p := x.(*pointState)
	p.queued, p.slot = true, len(*t)
	*t = append(*t, p)
}

func (t *timers) Pop() any {
	p := (*t)[len(*t)-1]
	p.queued = false
	*t = (*t)[:len(*t)-1]
	return p
}

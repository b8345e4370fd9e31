package engine

import (
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// leap is how far the clock may be off a deadline, or go back, before that counts as a jump. After a
// jump, points are brought to what their programs want now, and nothing missed is replayed.
const leap = point.Millis(time.Minute / time.Millisecond)

// begin starts a call at a time, and deals with a jump of the clock.
func (e *Engine) begin(now point.Millis) {
	before := e.now
	if e.now = now; now-before < leap && before-now < leap {
		return
	}
	if now < before {
		e.setBack(before - now)
	}
	missed := e.calendar.due(e)
	for _, p := range e.programs {
		for _, o := range p.next {
			missed = min(missed, o.At)
		}
	}
	if now < before || missed <= now-leap {
		for _, p := range e.programs {
			if p.cycleAt <= now && p.Cyclic || now < before && p.machine != nil {
				p.machine, p.restart = nil, true
			}
		}
		e.resumePrograms(true, nil)
		e.settle(now)
	}
}

// setBack takes the waits under way along with a clock that has gone back, so that none lasts longer for it.
// A point that follows readings has a clock of its own.
func (e *Engine) setBack(by point.Millis) {
	for _, p := range e.points {
		if p.wish != nil {
			p.wish.notBefore = min(p.wish.notBefore, e.now)
		}
		if p.fed || p.followsReadings {
			continue
		}
		if p.waits != nil {
			for t := range p.waits {
				p.waits[t] -= by
			}
		}
		if p.flickers() {
			p.flickering.changedAt[0] -= by
		}
		e.schedule(&p.timer)
	}
}

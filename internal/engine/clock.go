package engine

import "github.com/lzh-scada/lzh/internal/point"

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

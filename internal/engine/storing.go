package engine

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// quarterHour is how often a counter is stored even while it stands still. Every zone in use is a
// whole number of quarter hours from UTC, so the boundaries are the same in all of them.
const quarterHour = point.Millis(15 * time.Minute / time.Millisecond)

// storing decides which of a point's samples go into history.
type storing struct {
	stored point.Sample // the last one that did
}

// considerStoring stores the current sample if it tells something that history lacks.
func (e *Engine) considerStoring(p *pointState, previous point.Sample) {
	s, counter := p.current, p.config.Kind == point.Counter
	switch {
	case (s.Status^p.stored.Status)&^point.Events != 0, p.stored.Time == 0,
		s.Status.Has(point.Discontinuity | point.Triggered), counter && s.Value < previous.Value:
		e.storeLastReading(p, previous)
	case counter && s.Good() && s.Time/quarterHour != p.stored.Time/quarterHour:
		s.Status |= point.Triggered
	case !p.worthStoring():
		return
	}
	e.store(p, s)
}

// worthStoring applies the point's cycle and deadband. With both, both must be met. With a cycle
// alone, a value is stored each cycle whether it has changed or not.
func (p *pointState) worthStoring() bool {
	rule, s := &p.config.Store, p.current
	if elapsed := s.Time - p.stored.Time; elapsed >= 0 && elapsed < point.Millis(rule.Cycle.Std().Milliseconds()) {
		return false
	}
	if rule.Deadband > 0 {
		// The allowance lets 20.1 to 20.2 count as the 0.1 that it is in decimal.
		return math.Abs(s.Value-p.stored.Value) >= rule.Deadband*(1-1e-9)
	}
	return rule.Cycle > 0 || !point.SameValue(s.Value, p.stored.Value)
}

// storeLastReading stores a counter's last good reading before a break, if history lacks it. What it
// counted up to there is then neither lost nor spread over the wrong time.
func (e *Engine) storeLastReading(p *pointState, last point.Sample) {
	if p.config.Kind == point.Counter && last.Good() && last.Time > p.stored.Time {
		e.store(p, last)
	}
}

func (e *Engine) storeGap(at point.Millis, p *pointState) {
	if p.stored.Time == 0 || p.stored.Status.Has(point.Stale) {
		return
	}
	e.storeLastReading(p, p.current)
	e.store(p, point.Gap(max(at, p.stored.Time+1)))
}

func (e *Engine) store(p *pointState, s point.Sample) {
	p.stored = s
	e.effects.Samples = append(e.effects.Samples, point.Keyed{Key: p.key, Sample: s})
}

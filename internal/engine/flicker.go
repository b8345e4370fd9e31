package engine

import (
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
)

// flickering follows how fast a point changes between its first state and any other.
type flickering struct {
	changedAt [2]point.Millis // the last change, and the one before it
	count     int             // flickers in a row
	held      float64         // the state before the one that made the fault
}

func (p *pointState) flickers() bool {
	return p.flickering != nil && p.rules.Flicker.MaxCount > 0 && p.flickering.count >= p.rules.Flicker.MaxCount
}

// controlFlicker counts a reading that ends a state or a period too soon. One that does not ends the row.
func (p *pointState) controlFlicker(s point.Sample) {
	rule := &p.rules.Flicker
	if rule.MaxCount == 0 || !s.Good() || !p.heard.Good() || (s.Value == 0) == (p.heard.Value == 0) {
		return
	}
	if p.flickering == nil {
		p.flickering = &flickering{}
	}
	f, least := p.flickering, rule.MinRaised
	if p.heard.Value == 0 {
		least = rule.MinCleared
	}
	tooSoon := func(since point.Millis, least document.Duration) bool {
		return since != 0 && s.Time < since.Add(least.Std())
	}
	switch {
	case p.flickers(): // only calm ends a fault, so that one slow change among fast ones does not
	case tooSoon(f.changedAt[0], least) || tooSoon(f.changedAt[1], rule.MinPeriod):
		f.count, f.held = f.count+1, p.heard.Value
	default:
		f.count = 0
	}
	f.changedAt = [2]point.Millis{s.Time, f.changedAt[0]}
}

// calmAt returns when a flickering point will have kept its state for the longest of its least times.
func (p *pointState) calmAt() point.Millis {
	if !p.flickers() {
		return never
	}
	rule := &p.rules.Flicker
	return p.flickering.changedAt[0].Add(max(rule.MinRaised, rule.MinCleared, rule.MinPeriod).Std())
}

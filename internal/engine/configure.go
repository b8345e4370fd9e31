package engine

import (
	"maps"
	"reflect"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Configure puts a new document in force. Points that still mean the same keep their values, and their
// alarms are held against the new limits. Alarms whose cause is gone are cleared. A point that is new
// to the document goes on from its sample in latest, if there is one.
func (e *Engine) Configure(now point.Millis, config Config, latest map[point.Key]point.Sample) {
	e.begin(now)
	oldPrograms := e.programs
	oldPoints, oldAddresses, oldDevices, oldChecks := e.points, e.addresses, e.devices, e.checks
	e.build(config)
	for _, old := range oldPoints {
		e.carryOver(old, e.point(old.config.Address))
	}
	for _, p := range e.points {
		_, known := oldAddresses[p.config.Address]
		if sample, ok := latest[p.key]; ok && !known {
			e.restoreValue(p, sample, 0)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(oldDevices)) {
		if d := e.devices[id]; d != nil && len(d.points) > 0 {
			d.presence = oldDevices[id].presence
		} else {
			e.setDeviceAlarm(oldDevices[id], false)
		}
	}
	checks := make(map[record.Cause]*checkState, len(e.checks))
	for _, c := range e.checks {
		checks[c.config.Cause()] = c
	}
	for _, old := range oldChecks {
		if c := checks[old.config.Cause()]; c != nil && reflect.DeepEqual(c.config, old.config) {
			fresh := c.detect
			if c.findings = old.findings; c.config.Days != nil {
				c.detect = fresh // which knows the new calendar
			}
		} else {
			old.report(e, now, false, 0)
		}
	}
	changed := e.carryPrograms(oldPrograms)
	e.reassess()
	e.resumePrograms(false, changed)
	e.settle(now)
}

// carryOver gives p what its address had under the old document. With a nil p the address is gone.
func (e *Engine) carryOver(old, p *pointState) {
	tuned := p != nil && e.applyTuning(p, old.tuning)
	if p != nil {
		e.logParameters(old.config, p)
	}
	if p != nil && sameMeaning(old.config, p.config) && (!p.fed || old.stateFits(p)) {
		p.memory = old.memory
		if !tuned && p.tuning != nil {
			p.tuning = nil
			e.saveSetting(p)
		}
		e.retune(old.config, p)
		return
	}
	e.raise(old, e.now, 0)
	if old.last.Nominal != nil || old.tuning != nil || old.meter != nil {
		e.effects.Settings = append(e.effects.Settings, record.Setting{Point: old.config.Address})
	}
	if p == nil {
		e.storeGap(e.now, old)
		return
	}
	e.tune(p, &e.site.Points[p.index])
	e.breakOff(old)
	p.stored, p.heard.Time, p.oldEnd = old.stored, old.stored.Time, old.oldEnd
}

// breakOff ends a point's history under its old meaning, so that not even a restart brings a value of
// that back. A counter keeps its last reading for the first one of its new register.
func (e *Engine) breakOff(p *pointState) {
	if p.heard.Time == 0 {
		return
	}
	e.storeLastReading(p, p.current)
	end := point.Gap(p.stamp(e.now))
	if p.config.Kind == point.Counter && p.current.HasValue() {
		p.oldEnd = new(p.current.Value)
	}
	if p.oldEnd != nil {
		end.Status, end.LastSave = end.Status|point.Discontinuity, *p.oldEnd
	}
	e.store(p, end)
}

// sameMeaning reports whether a value read under one configuration still holds under the other.
func sameMeaning(a, b *site.Point) bool {
	return a.Kind.HasStates() == b.Kind.HasStates() && (a.Kind == point.Counter) == (b.Kind == point.Counter) &&
		a.Device == b.Device && a.Source == b.Source && a.Fed() == b.Fed() && a.Calculate.Counts() == b.Calculate.Counts() &&
		(a.Calculate.Counts() == "" || a.Calculate.Starts == b.Calculate.Starts) &&
		(a.Internal() || slices.Equal(a.Parameters().Scale, b.Parameters().Scale))
}

// stateFits reports whether the point's state is still one of next's, by its text or else its index.
func (p *pointState) stateFits(next *pointState) bool {
	return !p.heard.HasValue() || !p.config.Kind.HasStates() || next.config.StateText(sameState(p.config, next.config, p.heard.Value)) != ""
}

// sameState returns the index under b of the state that has a value's text under a, or else the value.
func sameState(a, b *site.Point, value float64) float64 {
	if i, ok := b.StateIndex(a.StateText(value)); ok {
		return float64(i)
	}
	return value
}

// retune fits what a point remembers to its new configuration.
func (e *Engine) retune(old *site.Point, p *pointState) {
	c := p.config
	if old.Parameters().Store != c.Parameters().Store {
		p.syncAt, p.reducing, p.drift = 0, nil, 0
	}
	if !c.Kind.TakesCommands() && p.last.Nominal != nil {
		p.setting = setting{tuning: p.tuning}
		e.saveSetting(p)
	}
	if slices.Equal(old.StateTexts(), c.StateTexts()) {
		return
	}
	// A device's state is its number, but an internal point's is its text: reordering must not switch it.
	if !p.fed {
		if c.StateText(p.heard.Value) == "" {
			p.heard.Value = point.NoValue()
		}
		return
	}
	if p.last.Nominal != nil {
		p.last.Nominal = new(sameState(old, c, *p.last.Nominal))
		e.saveSetting(p)
	}
	if value := sameState(old, c, p.heard.Value); !point.SameValue(value, p.heard.Value) {
		p.heard.Time, p.heard.Value, p.current.Value = p.stamp(e.now), value, value
		e.store(p, p.heard)
	}
}

// logParameters writes the lines that the point's logging flags ask for about a change of them.
func (e *Engine) logParameters(old *site.Point, p *pointState) {
	c := p.config
	for i, limit := range c.Parameters().Limits.All() {
		if before := old.Parameters().Limits.All()[i]; c.Parameters().Log.Limits && !limit.Same(before) {
			e.logf(e.now, p, "%s %s", limit.Name, p.describe(valueOrNone(limit.Value)))
		}
	}
	if c.Parameters().Log.Codes && (old.Unit != c.Unit || !slices.Equal(old.StateTexts(), c.StateTexts())) {
		e.logf(e.now, p, "unit %q, states %q", c.Unit.Symbol, c.StateTexts())
	}
}

func valueOrNone(value *float64) float64 {
	if value == nil {
		return point.NoValue()
	}
	return *value
}

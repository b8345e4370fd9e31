package engine

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Past is what is known of a site from before its engine starts.
type Past struct {
	Latest   map[point.Key]point.Sample
	Settings []record.Setting
	Programs []record.Program
	Standing []record.Alarm
	AliveAt  point.Millis // when the site is last known to have run
}

// restore takes over the values, settings and alarms from before a restart.
func (e *Engine) restore(past Past) {
	for _, setting := range past.Settings {
		p := e.point(setting.Point)
		if p != nil && p.config.Kind.TakesCommands() {
			p.last = nominal{Nominal: setting.Nominal, Time: setting.Time, Actor: setting.Actor, Program: setting.Program}
			p.override, p.occupied = setting.Override, setting.Occupied
		}
		if p != nil && setting.Meter.Serial != "" {
			p.meter = new(setting.Meter)
		}
		if p != nil && e.applyTuning(p, setting.Tuning) {
			p.tuning = setting.Tuning
		}
	}
	for _, state := range past.Programs {
		if p := e.program(state.ID); p != nil {
			p.state, p.restart = state, state.Running
		}
	}
	for _, p := range e.points {
		if latest, ok := past.Latest[p.key]; ok {
			e.restoreValue(p, latest, min(past.AliveAt, e.now))
		}
	}
	for _, alarm := range past.Standing {
		if !e.resume(alarm) {
			e.effects.Alarms = append(e.effects.Alarms, record.Alarm{Cause: alarm.Cause, Time: e.now})
		}
	}
	e.reassess()
	e.resumePrograms(true, nil)
	e.settle(e.now)
}

// restoreValue has a point go on from its last sample in history. All but a reading, and what is
// worked out from readings, is stale: nobody has watched since gapAt.
func (e *Engine) restoreValue(p *pointState, latest point.Sample, gapAt point.Millis) {
	if p.config.Kind.HasStates() && p.config.StateText(latest.Value) == "" {
		latest.Value = point.NoValue()
	}
	p.stored, p.heard = latest, latest
	// Only a source's own rl, tl and f2 are kept; the engine's are worked out again.
	p.heard.Status &= sourceBits
	if p.local != nil || p.lock != nil {
		p.heard.Status &^= point.Local | point.Locked
	}
	if p.rules.alarmStates != nil {
		p.heard.Status &^= point.PlantFault
	}
	p.current = p.heard
	if p.fed {
		p.lag = max(0, e.now-latest.Time)
		return
	}
	if latest.Status.Has(point.Discontinuity) && !latest.HasValue() {
		p.oldEnd = &latest.LastSave
	}
	if p.counting != nil && latest.HasValue() {
		p.countFrom(latest.Value)
	}
	if p.followsReadings {
		p.lag = max(0, e.now-latest.Time)
		return
	}
	e.storeGap(gapAt, p)
	p.heard.Status = p.heard.Status&^point.Events | point.Stale
	p.current = p.heard
}

// resume takes over a standing alarm, and returns false if its cause is no longer watched.
func (e *Engine) resume(alarm record.Alarm) bool {
	if p := e.point(alarm.Point); p != nil && p.resume(alarm) {
		return true
	}
	if i := slices.IndexFunc(e.checks, func(c *checkState) bool { return c.config.Cause() == alarm.Cause }); i >= 0 {
		e.checks[i].found = true
		return true
	}
	if d := e.devices[alarm.Device]; d != nil && len(d.points) > 0 {
		d.alarmed = true
		return true
	}
	if i := slices.IndexFunc(e.programs, func(p *programState) bool { return programCause(p.ID) == alarm.Cause }); i >= 0 {
		e.programs[i].failure = "it failed before the last restart"
		return true
	}
	e.siteLost = e.siteLost || alarm.Cause == siteLost
	return alarm.Cause == siteLost
}

// reassess holds every point's last value against the configuration in force.
func (e *Engine) reassess() {
	e.version++
	e.watchSite()
	for _, p := range e.points {
		e.reassessPoint(p)
	}
	for _, p := range e.calculated {
		if p.followsReadings && p.heard.Time != 0 {
			e.recalculate(p)
		} else {
			e.outdate(p)
		}
	}
	for _, c := range e.checks {
		c.reassess(e)
	}
}

func (e *Engine) reassessPoint(p *pointState) {
	if p.rules.Hidden && !p.fed {
		e.storeLastReading(p, p.current)
		p.heard.Value, p.heard.Status = point.NoValue(), 0
	}
	if p.device != nil && p.device.state == DeviceAway {
		e.turnStale(e.now, p)
	}
	at := e.now
	if (p.fed || p.followsReadings) && p.heard.Time != 0 {
		at = p.heard.Time // so that a reading that comes late still follows it
	}
	// Setting the point's clock back would start the waits under way anew.
	if waiting := p.met != p.on || p.flickers() || p.counting != nil; !waiting || at == e.now {
		p.lag = max(0, e.now-at)
	}
	e.derive(p, at, false)
	e.touch(p)
}

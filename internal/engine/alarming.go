package engine

import (
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// The triggers of a point. Each limit has its own, so that each waits out its own delay.
const (
	warningHigh = iota
	alarmHigh
	warningLow
	alarmLow
	plantFault
	sensorFault
	triggerCount

	noTrigger = -1
)

// conditions says which triggers make each of a point's conditions stand as a warning or an alarm.
var conditions = [...]struct {
	name           record.Condition
	warning, alarm int
}{
	{record.ConditionHigh, warningHigh, alarmHigh},
	{record.ConditionLow, warningLow, alarmLow},
	{record.ConditionPlantFault, noTrigger, plantFault},
	{record.ConditionSensorFault, sensorFault, noTrigger},
}

// triggerSet has a bit for each trigger.
type triggerSet uint8

func (s triggerSet) has(trigger int) bool { return trigger != noTrigger && s&(1<<trigger) != 0 }

func (s triggerSet) with(trigger int, on bool) triggerSet {
	if on {
		return s | 1<<trigger
	}
	return s &^ (1 << trigger)
}

// alarming follows a point's alarm conditions.
type alarming struct {
	met   triggerSet           // by the values
	on    triggerSet           // once their delay has passed
	waits *[triggerCount]delay // of the triggers that differ in met and on; nil until one has waited
}

// delay is the end of a trigger's wait on two clocks. Readings may arrive long after their time: the
// wait ends when a reading shows that it has passed, or when as long has passed without one.
type delay struct {
	sampleTime, ourTime point.Millis
}

func (s triggerSet) severity(condition int) record.Severity {
	switch c := conditions[condition]; {
	case s.has(c.alarm):
		return record.SeverityAlarm
	case s.has(c.warning):
		return record.SeverityWarning
	default:
		return ""
	}
}

// metBy returns the triggers that a sample meets. A value that cannot be trusted leaves the others as
// they are: a broken sensor must not clear the alarm for the heat that broke it.
func (p *pointState) metBy(s point.Sample) triggerSet {
	if !s.Good() {
		return p.met.with(sensorFault, s.Status.Has(point.SensorFault))
	}
	limits := &p.config.Limits
	return triggerSet(0).
		with(warningHigh, above(s.Value, limits.WarningHigh)).
		with(alarmHigh, above(s.Value, limits.AlarmHigh)).
		with(warningLow, below(s.Value, limits.WarningLow)).
		with(alarmLow, below(s.Value, limits.AlarmLow)).
		with(plantFault, s.Status.Has(point.PlantFault))
}

// watch holds the current sample against the point's triggers. What it finds counts from since.
func (e *Engine) watch(now, since point.Millis, p *pointState) {
	met := p.metBy(p.current)
	flipped := met ^ p.met
	if flipped == 0 {
		return
	}
	p.met = met
	on, wait := p.on, p.config.Alarm.Delay.Std()
	for t := range triggerCount {
		switch {
		case !flipped.has(t) || met.has(t) == on.has(t):
		case wait == 0 || !met.has(t):
			on = on.with(t, met.has(t))
		default:
			if p.waits == nil {
				p.waits = new([triggerCount]delay)
			}
			p.waits[t] = delay{sampleTime: since.Add(wait), ourTime: now.Add(wait)}
		}
	}
	e.switchTriggers(since, p, on)
}

// fireTriggers ends the waits that have run out by our clock or by a sample's time, earliest first.
func (e *Engine) fireTriggers(p *pointState, now, sampleTime point.Millis) {
	for p.met != p.on {
		at, on := never, p.on
		for t := range triggerCount {
			wait := p.waits[t]
			if !(p.met ^ p.on).has(t) || wait.ourTime > now && wait.sampleTime > sampleTime || wait.sampleTime > at {
				continue
			}
			if wait.sampleTime < at {
				at, on = wait.sampleTime, p.on
			}
			on = on.with(t, p.met.has(t))
		}
		if at == never {
			return
		}
		e.switchTriggers(at, p, on)
	}
}

// triggersDueAt returns when the first wait runs out, or never.
func (p *pointState) triggersDueAt() point.Millis {
	due := never
	for t := 0; t < triggerCount && p.met != p.on; t++ {
		if (p.met ^ p.on).has(t) {
			due = min(due, p.waits[t].ourTime)
		}
	}
	return due
}

// switchTriggers sets the triggers that are on, and reports each condition whose severity changes.
func (e *Engine) switchTriggers(at point.Millis, p *pointState, on triggerSet) {
	before := p.on
	p.on = on
	for i, c := range conditions {
		if severity := on.severity(i); severity != before.severity(i) {
			e.effects.Alarms = append(e.effects.Alarms, record.Alarm{
				Cause: record.Cause{Point: p.config.Address, Condition: c.name},
				Time:  at, Severity: severity, Facts: p.facts(c.name, severity),
			})
		}
	}
}

func (p *pointState) facts(condition record.Condition, severity record.Severity) record.Facts {
	facts := record.Facts{Subject: p.config.Title()}
	if condition == record.ConditionSensorFault {
		facts.Detail = p.reason
		return facts
	}
	facts.Value, facts.Unit, facts.State = record.Number(p.current.Value), p.config.Unit.Symbol, p.config.StateText(p.current.Value)
	limits := p.config.Limits
	switch {
	case condition == record.ConditionHigh && severity == record.SeverityAlarm:
		facts.Limit = limits.AlarmHigh
	case condition == record.ConditionHigh:
		facts.Limit = limits.WarningHigh
	case condition == record.ConditionLow && severity == record.SeverityAlarm:
		facts.Limit = limits.AlarmLow
	case condition == record.ConditionLow:
		facts.Limit = limits.WarningLow
	}
	return facts
}

// resume takes over an alarm that stood before a restart, without reporting it again.
func (p *pointState) resume(alarm record.Alarm) {
	for _, c := range conditions {
		if c.name != alarm.Condition {
			continue
		}
		if c.alarm != noTrigger && alarm.Severity == record.SeverityAlarm {
			p.on = p.on.with(c.alarm, true)
		}
		if c.warning != noTrigger && (alarm.Severity == record.SeverityWarning || p.possible().has(c.warning)) {
			p.on = p.on.with(c.warning, true)
		}
	}
	p.met = p.on
}

// possible returns the triggers that the point's configuration can still meet.
func (p *pointState) possible() triggerSet {
	limits := &p.config.Limits
	return triggerSet(0).
		with(warningHigh, limits.WarningHigh != nil).with(alarmHigh, limits.AlarmHigh != nil).
		with(warningLow, limits.WarningLow != nil).with(alarmLow, limits.AlarmLow != nil).
		with(plantFault, true).with(sensorFault, true)
}

// keepTriggers clears every trigger that is not among those given.
func (e *Engine) keepTriggers(now point.Millis, p *pointState, keep triggerSet) {
	p.met &= keep
	e.switchTriggers(now, p, p.on&keep)
}

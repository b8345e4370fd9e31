package engine

import (
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// The triggers of a point. Each limit has its own, so that each waits out its own delay.
const (
	warningHigh = iota
	alarmHigh
	warningLow
	alarmLow
	plantFault
	serviceDue
	sensorFault
	noFeedback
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
	{record.ConditionServiceDue, serviceDue, noTrigger},
	{record.ConditionSensorFault, sensorFault, noTrigger},
	{record.ConditionFeedback, noTrigger, noFeedback},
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

// alarming follows a point's alarm conditions.
type alarming struct {
	met    triggerSet // by the values
	on     triggerSet // once their delay has passed
	raised triggerSet // those that are on and not masked
	// waits has the end of the delay of each trigger that differs in met and on. It is nil until one has.
	waits *[triggerCount]point.Millis
}

// watch holds the current sample against the point's triggers.
func (e *Engine) watch(p *pointState, at point.Millis) {
	possible := p.possible()
	met := p.meets() & possible
	if met == p.met && met == p.on && p.raised == p.on&p.audible() {
		return
	}
	flipped := met ^ p.met
	p.met, p.on = met, p.on&possible
	for t := range triggerCount {
		if met.has(t) == p.on.has(t) {
			continue
		}
		if p.waits == nil {
			p.waits = new([triggerCount]point.Millis)
		}
		if flipped.has(t) {
			p.waits[t] = at.Add(p.delay(t, met.has(t)))
		}
		if p.waits[t] <= at {
			p.on = p.on.with(t, met.has(t))
		}
	}
	e.raise(p, at, p.on&p.audible())
}

func (p *pointState) delay(trigger int, rising bool) time.Duration {
	switch {
	case trigger == noFeedback && rising:
		return p.rules.Feedback.Wait.Std()
	case trigger == noFeedback:
		return 0
	case rising:
		return p.rules.Alarm.Delay.Std()
	default:
		return p.rules.Alarm.OffDelay.Std()
	}
}

// meets returns the triggers that the current sample meets. A value that cannot be trusted leaves the
// others as they are: a broken sensor must not clear the alarm for the heat that broke it.
func (p *pointState) meets() triggerSet {
	met, s, c := p.met, p.current, p.config
	if s.Time != 0 && !s.Status.Has(point.Stale) {
		// A calculation that only passes on an input's fault gives no reason, and no second alarm.
		met = met.with(sensorFault, s.Status.Has(point.SensorFault) && (c.Calculate == nil || p.reason != "" || p.flickers()))
	}
	if !p.trusted() {
		return met.with(noFeedback, p.on.has(noFeedback))
	}
	past := func(trigger int, limit *float64, direction float64) bool {
		if limit == nil {
			return false
		}
		beyond := (s.Value - *limit) * direction
		if met.has(trigger) && p.rules.Limits.Hysteresis > 0 {
			return beyond > -p.rules.Limits.Hysteresis*(1-decimalSlack)
		}
		return beyond > 0
	}
	return met.
		with(warningHigh, past(warningHigh, p.rules.Limits.WarningHigh, 1)).
		with(alarmHigh, past(alarmHigh, p.rules.Limits.AlarmHigh, 1)).
		with(warningLow, past(warningLow, p.rules.Limits.WarningLow, -1)).
		with(alarmLow, past(alarmLow, p.rules.Limits.AlarmLow, -1)).
		with(plantFault, s.Status.Has(point.PlantFault) || slices.Contains(p.rules.alarmStates, int(s.Value))).
		with(serviceDue, c.Calculate != nil && s.Value >= c.Calculate.Maintenance).
		with(noFeedback, p.lacksFeedback())
}

// lacksFeedback reports whether the actual value differs from the nominal. Under local control or a
// lock it is free to.
func (p *pointState) lacksFeedback() bool {
	switch {
	case p.feedback == nil || p.last.Nominal == nil || p.current.Status.Has(point.Local|point.Locked):
		return false
	case !p.feedback.trusted():
		return p.on.has(noFeedback)
	default:
		return math.Abs(p.feedback.current.Value-*p.last.Nominal) > p.rules.Feedback.Tolerance+decimalSlack
	}
}

// possible returns the triggers that the point's configuration can meet.
func (p *pointState) possible() triggerSet {
	c := p.config
	if p.rules.Hidden {
		return 0
	}
	return triggerSet(0).
		with(warningHigh, p.rules.Limits.WarningHigh != nil).with(alarmHigh, p.rules.Limits.AlarmHigh != nil).
		with(warningLow, p.rules.Limits.WarningLow != nil).with(alarmLow, p.rules.Limits.AlarmLow != nil).
		with(plantFault, true).with(serviceDue, c.Calculate != nil && c.Calculate.Maintenance > 0).
		with(sensorFault, true).with(noFeedback, p.feedback != nil)
}

// audible returns the triggers that the point's mask lets through.
func (p *pointState) audible() triggerSet {
	switch p.rules.Mask {
	case site.MaskAll:
		return 0
	case site.MaskPlantFaults:
		return 1<<sensorFault | 1<<noFeedback
	default:
		return math.MaxUint8
	}
}

// alarmBits returns the status bits that follow from the triggers. Limits show without their delay.
func (p *pointState) alarmBits() point.Status {
	var bits point.Status
	if p.on.has(noFeedback) {
		bits |= point.SensorFault
	}
	met := p.met
	if met == 0 || p.current.Status.Has(point.SensorFault) && !p.trusted() {
		return bits
	}
	if met.has(plantFault) {
		bits |= point.PlantFault
	}
	high, severe := met.has(warningHigh) || met.has(alarmHigh), met.has(alarmHigh) || met.has(alarmLow)
	anyLimit, alarmLimit := point.Warning, point.Alarm
	if p.config.Kind == point.Counter {
		anyLimit, alarmLimit = point.Abnormal, point.Severe
	} else if high {
		bits |= point.High
	}
	if high || severe || met.has(warningLow) {
		bits |= anyLimit
	}
	if severe {
		bits |= alarmLimit
	}
	return bits
}

// triggersDueAt returns when the first delay runs out, or never.
func (p *pointState) triggersDueAt() point.Millis {
	due := never
	for t := 0; t < triggerCount && p.met != p.on; t++ {
		if (p.met ^ p.on).has(t) {
			due = min(due, p.waits[t])
		}
	}
	return due
}

// raise reports each condition whose severity changes with the triggers given.
func (e *Engine) raise(p *pointState, at point.Millis, triggers triggerSet) {
	before := p.raised
	p.raised = triggers
	for i, c := range conditions {
		severity := triggers.severity(i)
		if severity == before.severity(i) {
			continue
		}
		alarm := record.Alarm{
			Cause: record.Cause{Point: p.config.Address, Condition: c.name},
			Time:  at, Severity: severity, Facts: p.facts(c.name, severity),
		}
		if severity != "" {
			if alarm.Handling = e.site.Handling(p.config); c.name == record.ConditionServiceDue && alarm.Handling.Class == "" {
				alarm.Handling.Class = record.ClassMaintenance
			}
			alarm.Handling = alarm.Handling.Complete(severity)
		}
		e.effects.Alarms = append(e.effects.Alarms, alarm)
		e.noteUrgency(p)
	}
}

func (p *pointState) facts(condition record.Condition, severity record.Severity) record.Facts {
	c, value := p.config, p.current.Value
	facts := record.Facts{Subject: c.Title()}
	switch alarm := severity == record.SeverityAlarm; {
	case condition == record.ConditionSensorFault:
		facts.Detail = p.faultReason()
		return facts
	case condition == record.ConditionFeedback && severity != "":
		value, facts.Limit = p.feedback.current.Value, p.last.Nominal
	case condition == record.ConditionServiceDue && severity != "":
		facts.Limit = &c.Calculate.Maintenance
	case condition == record.ConditionHigh && alarm:
		facts.Limit = p.rules.Limits.AlarmHigh
	case condition == record.ConditionHigh:
		facts.Limit = p.rules.Limits.WarningHigh
	case condition == record.ConditionLow && alarm:
		facts.Limit = p.rules.Limits.AlarmLow
	case condition == record.ConditionLow:
		facts.Limit = p.rules.Limits.WarningLow
	}
	facts.Value, facts.Unit, facts.State = record.Number(value), c.Unit.Symbol, c.StateText(value)
	return facts
}

// faultReason says why the point has a sensor fault, if it knows.
func (p *pointState) faultReason() string {
	switch {
	case p.reason != "":
		return p.reason
	case p.flickers():
		return "the state flickers"
	case p.on.has(noFeedback):
		return "the actual value does not follow the nominal"
	default:
		return ""
	}
}

// resume takes over an alarm that stood before a restart, without reporting it again. It returns false
// if the condition is none of a point's own.
func (p *pointState) resume(alarm record.Alarm) bool {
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
		p.met, p.raised = p.on, p.on
		return true
	}
	return false
}

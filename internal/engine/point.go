package engine

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/formula"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// sourceBits are the status bits that a device or a reading may set. The engine works out the others.
const sourceBits = point.SensorFault | point.PlantFault | point.Local | point.Locked |
	point.Discontinuity | point.Triggered

// pointState is one point: what follows from its configuration, and what has happened to it. A city has a
// million, so what few points need is behind pointers.
type pointState struct {
	config      *site.Point
	rules       *rules
	device      *deviceState // nil for an internal point
	index       int32
	deviceIndex int32 // the driver's index of this point
	key         point.Key

	fed             bool // its values come from readings and commands alone
	followsReadings bool // it is calculated, and no device is behind any input
	outdated        bool
	depth           int

	local, lock, feedback *pointState
	calculation           *calculation // nil unless it is calculated
	dependents            []dependent

	timer timer
	memory
}

// rules are a point's parameters with what follows from them. Points that are alike share them, so they are
// replaced and never changed.
type rules struct {
	*site.Parameters
	scale       point.Scale
	poll        time.Duration // 0 without a device
	staleAfter  time.Duration // 0: never
	alarmStates []int
}

// calculation is what a calculated point is worked out from.
type calculation struct {
	inputs  []*pointState
	formula *formula.Formula
}

// memory is the part of a point that outlives a change of its configuration.
type memory struct {
	heard    point.Sample // the last reading, with its source's bits and Stale
	current  point.Sample // the same with all that the engine makes of it
	lastSave float64      // a counter's, from its last cc
	eventAt  uint64       // the engine's version when a sample last came with an event bit
	reason   string       // why the source reports a sensor fault
	// lag is how late the last reading came. Readings may be uploaded long after their time, so each
	// point keeps its own clock, which is ours less the lag: a wait ends when a later reading shows
	// that it has passed, or when as long has passed without one.
	lag point.Millis

	storing
	alarming
	setting
	flickering *flickering // nil until the state has changed under flicker control
	counting   *counting   // of run hours and starts
}

func newMemory() memory {
	none := point.Sample{Value: point.NoValue()}
	return memory{heard: none, current: none, storing: storing{stored: none}}
}

// accept takes a scaled sample as the point's newest reading.
func (e *Engine) accept(p *pointState, s point.Sample, reason string) {
	e.catchUp(p, s.Time)
	switch {
	case s.Status.Has(point.SensorFault | point.Stale), p.calculation != nil && !s.HasValue():
	case !s.HasValue() || math.IsInf(s.Value, 0):
		s.Status, reason = s.Status|point.SensorFault, "the value is not a number"
	case p.config.Kind.HasStates() && p.config.StateText(s.Value) == "":
		s.Status, reason = s.Status|point.SensorFault, fmt.Sprintf("%g is not the index of a state", s.Value)
		s.Value = point.NoValue()
	}
	if math.IsInf(s.Value, 0) {
		s.Value = point.NoValue()
	}
	p.controlFlicker(s)
	p.heard, p.reason, p.lag = s, reason, max(0, e.now-s.Time)
	e.derive(p, s.Time, true)
	e.pursue(p)
}

// derive works out the point's current sample at a time on its clock, and all that follows from it.
// Fresh means that a reading has just come.
func (e *Engine) derive(p *pointState, at point.Millis, fresh bool) {
	previous, s := p.current, p.heard
	if !fresh {
		s.Status = s.Status&^point.Events | previous.Status&point.Events
	}
	if p.rules.Hidden {
		s.Value, s.Status = point.NoValue(), 0
	} else if p.flickers() {
		if s.Status |= point.SensorFault; !p.rules.Flicker.KeepProcessing {
			s.Value = p.flickering.held
		}
	}
	s.Status |= p.guardBits()
	p.current = s
	e.watch(p, at)
	s.Status |= p.alarmBits()
	if fresh || s.Value != previous.Value {
		s.Status |= p.eventBits(previous, s)
	}
	p.current = s

	changed := !point.SameValue(previous.Value, s.Value) || (previous.Status^s.Status)&^point.Events != 0
	if changed || previous.Status != s.Status || fresh && p.fed {
		e.touch(p)
	}
	event := s.Status.Has(point.Events) && (fresh || changed && s.Value != previous.Value)
	if event {
		e.touch(p)
		p.eventAt = e.version
	}
	if s.Status.Has(point.Discontinuity) {
		p.lastSave = s.LastSave
	}
	if changed || event || fresh && p.fed {
		for _, d := range p.dependents {
			e.outdate(d)
		}
	}
	if changed && p.rules.Log != (site.Log{}) {
		e.logChange(p, at, previous)
	}
	e.considerStoring(p, at, previous, fresh)
	e.schedule(&p.timer)
}

// trusted reports whether the current value may raise and clear alarms.
func (p *pointState) trusted() bool {
	return p.heard.Good() && !p.rules.Hidden && (!p.flickers() || p.rules.Flicker.KeepProcessing)
}

// eventBits returns the bits that mark s as the sample with which something happened.
func (p *pointState) eventBits(previous, s point.Sample) point.Status {
	switch {
	case !p.trusted():
		return 0
	case p.config.Kind.HasStates() && previous.HasValue() && previous.Value != s.Value:
		return point.Changed
	case (s.Status &^ previous.Status).Has(point.Abnormal | point.Severe):
		return point.Overrange
	default:
		return 0
	}
}

// guardBits returns rl and tl as the point's local and lock signals last told them.
func (p *pointState) guardBits() point.Status {
	var bits point.Status
	if p.local != nil && p.local.current.Value > 0 {
		bits |= point.Local
	}
	if p.lock != nil && p.lock.current.Value > 0 {
		bits |= point.Locked
	}
	return bits
}

// logChange writes the line that the point's logging flags ask for, if any.
func (e *Engine) logChange(p *pointState, at point.Millis, previous point.Sample) {
	const plantBits = point.PlantFault | point.Warning | point.Alarm | point.Abnormal | point.Severe
	s, log := p.current, p.rules.Log
	flipped, moved := s.Status^previous.Status, !point.SameValue(s.Value, previous.Value)
	if log.Events >= 1 && flipped.Has(point.SensorFault) || log.Events >= 2 && flipped.Has(plantBits) ||
		moved && (log.Actual || log.Events >= 3 && p.config.Kind.HasStates()) {
		e.logf(at, p, "%s", strings.TrimSpace("actual "+p.describe(s.Value)+" "+s.Status.String()))
	}
}

// describe returns a value as a state's text, or as a number with its unit.
func (p *pointState) describe(value float64) string {
	if math.IsNaN(value) {
		return "none"
	}
	if state := p.config.StateText(value); state != "" {
		return state
	}
	return strings.TrimSpace(fmt.Sprint(value, " ", p.config.Unit.Symbol))
}

// staleAt returns when the point turns stale if it is not heard from, or never.
func (p *pointState) staleAt() point.Millis {
	if p.rules.staleAfter == 0 || p.heard.Time == 0 || p.heard.Status.Has(point.Stale) || p.rules.Hidden {
		return never
	}
	return p.heard.Time.Add(p.rules.staleAfter)
}

// turnStale keeps the last value on show, marked as stale, and opens a gap in the point's history.
// Its alarms stand as they are, since nothing is known to have changed.
func (e *Engine) turnStale(at point.Millis, p *pointState) {
	if p.heard.Status.Has(point.Stale) || p.rules.Hidden {
		return
	}
	e.storeGap(at, p)
	p.heard.Status |= point.Stale
	p.current.Status &^= point.Events
	e.derive(p, max(p.heard.Time, min(at, e.now-p.lag)), false)
}

// catchUp ends the waits that have run out by a time on the point's clock, earliest first.
func (e *Engine) catchUp(p *pointState, until point.Millis) {
	for {
		at := min(p.triggersDueAt(), p.calmAt())
		if at > until {
			break
		}
		if p.calmAt() == at {
			p.flickering.count = 0
		}
		e.derive(p, at, false)
	}
	e.storeByClock(p, until)
}

func (p *pointState) due(*Engine) point.Millis {
	own := min(p.triggersDueAt(), p.calmAt(), p.storeDueAt(), p.countDueAt())
	return min(later(own, p.lag), p.staleAt(), p.overrideEnd(), p.vacateDueAt())
}

func (p *pointState) wake(e *Engine) {
	at := e.now - p.lag
	if staleAt := p.staleAt(); staleAt <= e.now {
		e.catchUp(p, min(at, staleAt))
		e.turnStale(staleAt, p)
	}
	e.catchUp(p, at)
	if p.countDueAt() <= at {
		e.calculate(p, at)
	}
	if p.overrideEnd() <= e.now {
		e.release(p, "", p.override.Actor, "the override has run out")
	}
	e.vacate(p)
	e.settle(at)
}

func (p *pointState) mark() (int, *bool) { return p.depth, &p.outdated }

func (p *pointState) update(e *Engine, at point.Millis) {
	if p.calculation != nil {
		e.calculate(p, at)
		return
	}
	at = max(at, p.heard.Time)
	e.catchUp(p, at)
	p.lag = max(0, e.now-at)
	e.derive(p, at, false)
	e.pursue(p)
}

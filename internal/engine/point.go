package engine

import (
	"fmt"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// sourceBits are the status bits that a device or a reading may set. The engine works out the others.
const sourceBits = point.SensorFault | point.PlantFault | point.Local | point.Locked |
	point.Discontinuity | point.Triggered

// pointState is one point: what follows from its configuration, and what has happened to it.
type pointState struct {
	config      *site.Point
	index       int
	key         point.Key
	scale       point.Scale
	staleAfter  time.Duration // 0: never
	alarmStates []int
	device      *deviceState // nil for an internal point
	deviceIndex int          // the driver's index of this point
	local, lock *pointState
	guarded     []*pointState // the points that name this one as local or lock

	memory
	timer
}

// memory is the part of a point that outlives a change of its configuration.
type memory struct {
	current  point.Sample // its Time is when the point was last heard from
	reported point.Status // the source's own bits in the last reading
	reason   string       // why there is a sensor fault
	nominal  float64
	storing
	alarming
}

func newMemory() memory {
	none := point.Sample{Value: point.NoValue()}
	return memory{current: none, nominal: point.NoValue(), storing: storing{stored: none}}
}

// accept makes a scaled sample the point's current one.
func (e *Engine) accept(now point.Millis, p *pointState, s point.Sample, reason string) {
	e.fireTriggers(p, now, s.Time)

	previous := p.current
	p.reported, p.reason = s.Status&sourceBits, reason
	switch {
	case p.reported.Has(point.SensorFault):
	case !s.HasValue() || math.IsInf(s.Value, 0):
		p.reported, p.reason = p.reported|point.SensorFault, "the value is not a number"
	case p.config.Kind.HasStates() && p.config.StateText(s.Value) == "":
		p.reported, p.reason = p.reported|point.SensorFault, fmt.Sprintf("%g is not the index of a state", s.Value)
		s.Value = point.NoValue()
	}
	if math.IsInf(s.Value, 0) {
		s.Value = point.NoValue()
	}
	s.Status = p.reported
	s.Status |= p.derivedBits(s) | p.guardBits()
	s.Status |= p.eventBits(previous, s)
	p.current = s

	if !point.SameValue(previous.Value, s.Value) || previous.Status != s.Status || p.device == nil {
		e.touch(p)
		e.refreshGuarded(p)
	}
	e.watch(now, s.Time, p)
	e.schedule(p)
}

// derivedBits returns the status bits that follow from the value.
func (p *pointState) derivedBits(s point.Sample) point.Status {
	if !s.Good() {
		return 0
	}
	if p.config.Kind.HasStates() {
		for _, state := range p.alarmStates {
			if s.Value == float64(state) {
				return point.PlantFault
			}
		}
		return 0
	}
	limits := &p.config.Limits
	var bits point.Status
	switch {
	case above(s.Value, limits.AlarmHigh):
		bits = point.Warning | point.Alarm | point.High
	case above(s.Value, limits.WarningHigh):
		bits = point.Warning | point.High
	case below(s.Value, limits.AlarmLow):
		bits = point.Warning | point.Alarm
	case below(s.Value, limits.WarningLow):
		bits = point.Warning
	}
	switch {
	case p.config.Kind != point.Counter || bits == 0:
		return bits
	case bits.Has(point.Alarm):
		return point.Abnormal | point.Severe
	default:
		return point.Abnormal
	}
}

func above(value float64, limit *float64) bool { return limit != nil && value > *limit }
func below(value float64, limit *float64) bool { return limit != nil && value < *limit }

// eventBits returns the bits that mark s as the sample with which something happened.
func (p *pointState) eventBits(previous, s point.Sample) point.Status {
	switch {
	case !s.Good():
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

func (e *Engine) refreshGuarded(guard *pointState) {
	const bits = point.Local | point.Locked
	for _, p := range guard.guarded {
		if status := p.current.Status&^bits | p.reported&bits | p.guardBits(); status != p.current.Status {
			p.current.Status = status
			e.touch(p)
		}
	}
}

// staleAt returns when the point turns stale if it is not heard from, or never.
func (p *pointState) staleAt() point.Millis {
	if p.staleAfter == 0 || p.current.Time == 0 || p.current.Status.Has(point.Stale) {
		return never
	}
	return p.current.Time.Add(p.staleAfter)
}

// turnStale keeps the last value on show, marked as stale, and opens a gap in the point's history.
// Its alarms stand as they are, since nothing is known to have changed.
func (e *Engine) turnStale(at point.Millis, p *pointState) {
	if p.current.Status.Has(point.Stale) {
		return
	}
	e.storeGap(at, p)
	p.current.Status = p.current.Status&^point.Events | point.Stale
	e.touch(p)
}

package engine

import (
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// MaxSkew is how far ahead of our clock a reading's time may be and still become the current value.
// One from further ahead would shut out all that follow until the clock had caught up.
const MaxSkew = 5 * time.Minute

// deviceState is one device and whether it answers.
type deviceState struct {
	config *site.Device
	points []*pointState // by the driver's index
	presence
}

// presence is the part of a device that outlives a change of its configuration.
type presence struct {
	state   DeviceState
	since   point.Millis
	reason  string
	alarmed bool
}

// Report takes a device's readings.
func (e *Engine) Report(now point.Millis, deviceID string, readings []driver.Reading) {
	d := e.devices[deviceID]
	if d.state != DevicePresent {
		d.state, d.since, d.reason = DevicePresent, now, ""
		e.version++
		e.setDeviceAlarm(now, d, false)
	}
	for i := range readings {
		reading := &readings[i]
		p := d.points[reading.Index]
		s := p.scale.Sample(reading.Sample)
		switch {
		case s.Time == 0:
			s.Time = p.stamp(now)
		case s.Time < p.current.Time || s.Time > now.Add(MaxSkew):
			s.Status &= sourceBits
			e.effects.Samples = append(e.effects.Samples, point.Keyed{Key: p.key, Sample: s})
			continue
		}
		previous := p.current
		e.accept(now, p, s, reading.Reason)
		e.considerStoring(p, previous)
	}
}

// Lost takes the news that a device has stopped answering. It gives one alarm for all its points.
func (e *Engine) Lost(now point.Millis, deviceID, reason string) {
	d := e.devices[deviceID]
	if d.state == DeviceAway {
		return
	}
	d.state, d.since, d.reason = DeviceAway, now, reason
	e.version++
	for _, p := range d.points {
		e.turnStale(now, p)
	}
	e.setDeviceAlarm(now, d, true)
}

func (e *Engine) setDeviceAlarm(now point.Millis, d *deviceState, lost bool) {
	if d.alarmed == lost {
		return
	}
	d.alarmed = lost
	alarm := record.Alarm{Time: now, Cause: d.cause(), Facts: record.Facts{Subject: d.config.ID, Detail: d.reason}}
	if lost {
		alarm.Severity = record.SeverityAlarm
	}
	e.effects.Alarms = append(e.effects.Alarms, alarm)
}

func (d *deviceState) cause() record.Cause {
	return record.Cause{Device: d.config.ID, Condition: record.ConditionDeviceLost}
}

// Feed takes readings of an internal point that are in history already, scaled and in the order of
// their times. Those older than the current value change nothing.
func (e *Engine) Feed(now point.Millis, address string, samples []point.Sample) {
	p := e.byAddress[address]
	if p == nil || p.device != nil {
		return
	}
	for _, s := range samples {
		repeated := s.Time == p.current.Time && point.SameValue(s.Value, p.current.Value) && s.Status&sourceBits == p.reported
		if s.Time >= p.current.Time && s.Time <= now.Add(MaxSkew) && !repeated {
			e.accept(now, p, s, "")
			p.stored = p.current
		}
	}
}

// stamp returns the time for a value that arrives now. History holds one value for a millisecond, so
// a second one moves to the next. A clock that was set back further is taken at its word.
func (p *pointState) stamp(now point.Millis) point.Millis {
	if last := max(p.stored.Time, p.current.Time); now <= last && last <= now.Add(MaxSkew) {
		return last + 1
	}
	return now
}

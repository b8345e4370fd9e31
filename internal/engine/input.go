package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
)

// MaxSkew is how far ahead of our clock a reading's time may be and still become the current value.
// One from further ahead would shut out all that follow until the clock had caught up.
const MaxSkew = 5 * time.Minute

// Report takes a device's readings.
func (e *Engine) Report(now point.Millis, deviceID string, readings []driver.Reading) {
	e.begin(now)
	d := e.devices[deviceID]
	e.setPresence(d, DevicePresent, "")
	for i := range readings {
		reading := &readings[i]
		p := d.points[reading.Index]
		s := p.rules.scale.Sample(reading.Sample)
		s.Status &= sourceBits
		p.deviceStores = reading.Use != driver.ShowAndStore
		switch {
		case p.rules.Hidden:
			continue
		case reading.Use == driver.StoreOnly:
			e.record(p, p.rules.scale.Sample(reading.Sample))
			continue
		case reading.Status.Has(point.Stale):
			e.hearsay(p, s)
			continue
		case s.Time == 0, p.deviceStores && s.Time < p.heard.Time:
			s.Time = p.stamp(now)
		case s.Time < p.heard.Time || s.Time > now.Add(MaxSkew):
			e.effects.Samples = append(e.effects.Samples, point.Keyed{Key: p.key, Sample: s})
			continue
		}
		if p.storeDueAt() == s.Time && p.rules.Store.Reduce == "" {
			s.Status, p.syncAt = s.Status|point.Triggered, 0 // it is just in time to be the one stored
		}
		if reading.Serial != "" || p.meter != nil {
			e.followMeter(p, s, reading.Serial)
		}
		e.accept(p, s, reading.Reason)
	}
	e.settle(now)
}

// hearsay takes a device's word that it does not know a point's value now. An old value that it has is shown, as
// stale, where there is no other. It goes neither into history nor into a counter.
func (e *Engine) hearsay(p *pointState, s point.Sample) {
	usable := s.HasValue() && p.config.Kind != point.Counter && (!p.config.Kind.HasStates() || p.config.StateText(s.Value) != "")
	if p.heard.Time != 0 {
		e.turnStale(e.now, p)
	}
	if usable && !p.heard.HasValue() {
		p.heard = point.Sample{Time: p.stamp(e.now), Value: s.Value, Status: point.Stale}
		e.derive(p, p.heard.Time, false)
	}
}

// Reading is a value of an internal point that is in history already, and scaled.
type Reading struct {
	Address string
	point.Sample
}

// SortReadings puts readings in the order that Feed needs.
func SortReadings(readings []Reading) {
	slices.SortStableFunc(readings, func(a, b Reading) int { return cmp.Compare(a.Time, b.Time) })
}

// Feed takes readings in the order of their times. One that is older than its point's current value
// changes nothing.
func (e *Engine) Feed(now point.Millis, readings []Reading) {
	e.begin(now)
	e.feeding = true
	for i, r := range readings {
		r.Status &= sourceBits
		if p := e.point(r.Address); p != nil && p.fed && !p.rules.Hidden && r.Time >= p.heard.Time && r.Time <= now.Add(MaxSkew) {
			if repeated := p.heard; r.Time != repeated.Time || !point.SameValue(r.Value, repeated.Value) || r.Status != repeated.Status&^point.Stale {
				e.accept(p, r.Sample, "")
			}
		}
		if i+1 == len(readings) || readings[i+1].Time != r.Time {
			e.settle(r.Time)
		}
	}
	e.feeding = false
	for _, p := range e.postponed {
		e.outdate(p)
	}
	if e.postponed != nil {
		e.settle(readings[len(readings)-1].Time)
		e.postponed = nil
	}
}

// stamp returns the time for a value that arrives now. History holds one value for a millisecond, so
// a second one moves to the next. A clock that was set back further is taken at its word.
func (p *pointState) stamp(now point.Millis) point.Millis {
	const tolerated = 2 * time.Second
	last, ahead := max(p.stored.Time, p.heard.Time), tolerated
	if p.fed {
		ahead = MaxSkew // a command must come after the reading that it replaces
	}
	if now <= last && last <= now.Add(ahead) {
		return last + 1
	}
	return now
}

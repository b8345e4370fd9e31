package driver

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

const (
	// stampsFrom is the start of 2001. A clock that shows less has not been set since its station started.
	stampsFrom point.Millis = 978_307_200_000
	// stampLead is how far ahead of our clock a station's stamp is believed.
	stampLead = 2 * time.Second
	// unreported stands for the time that the engine has yet to give to a reading.
	unreported point.Millis = math.MaxInt64
)

// Image is what a driver knows of a station that sends changes, some with its own time stamps. It repeats what still
// holds, and sees to it that an event is shown even if its stamp lies before such a repetition. It is used from one
// goroutine at a time.
type Image struct {
	presence *Presence
	doubles  Doubles
	points   []imaged
	pending  []Reading
}

type imaged struct {
	counter bool
	last    Reading // if known
	known   bool
	fresh   bool // put since the last Repeat

	shown        point.Millis // the time of the engine's current value, or a little more
	stamp, moved point.Millis // the station's last stamp, and what it was moved to
	count        count
}

// count is a counter's last good reading. It outlasts outages.
type count struct {
	value             float64
	time              point.Millis // 0 before the first
	stamped, adjusted bool
}

// NewImage returns an empty image of the points that doubles was read for.
func NewImage(presence *Presence, doubles Doubles) *Image {
	m := &Image{presence: presence, doubles: doubles, points: make([]imaged, len(doubles.points))}
	for i, p := range doubles.points {
		m.points[i].counter = p.Kind == point.Counter
	}
	return m
}

func believed(stamp point.Millis) point.Millis {
	if stamp < stampsFrom || stamp > point.At(time.Now()).Add(stampLead) {
		return 0
	}
	return stamp
}

// Put notes a reading for the next Report. A stamp from an unset clock or from the future counts as none.
func (m *Image) Put(r Reading) {
	p := &m.points[r.Index]
	if r.Time = believed(r.Time); r.Status.Has(point.Stale) || r.Use == ShowOnly {
		r.Time = 0
	}
	if stamp := r.Time; stamp != 0 {
		if stamp >= p.stamp && stamp <= p.moved {
			r.Time = p.moved + 1 // history holds one value for a millisecond
		}
		p.stamp, p.moved = stamp, r.Time
	}
	p.last, p.known, p.fresh = r, true, true
	if r.Time != 0 && r.Time <= p.shown {
		r.Use = StoreOnly
		m.pending = append(m.pending, r)
		r.Use, r.Time = ShowOnly, 0
	}
	if p.shown = r.Time; r.Time == 0 {
		p.shown = unreported
	}
	m.pending = append(m.pending, r)
}

// PutPosition is Put for a double point, as Doubles.Take has it.
func (m *Image) PutPosition(r Reading, position Position) {
	m.Put(m.doubles.Take(time.Now(), r, position))
}

// Count is what a station says about a counter's reading.
type Count struct {
	Modulus  float64 // at which the protocol's number starts from 0 again
	Carry    bool    // the counter has overflowed
	Adjusted bool    // it was set
}

// PutCount is Put for a counter. It marks an overflow or a setting as a discontinuity. A register that is narrower
// than the protocol's number overflows unmarked, since only the point's rollover knows where.
func (m *Image) PutCount(r Reading, c Count) {
	last := &m.points[r.Index].count
	if r.Time = believed(r.Time); !r.Good() || r.Use == ShowOnly {
		m.Put(r)
		return
	}
	switch {
	case r.Time == 0 || r.Time > last.time:
	case r.Time == last.time && r.Value == last.value:
		r.Use = ShowOnly
		m.Put(r)
		return
	case !last.stamped && r.Value < last.value:
		return // a poll has overtaken it
	default:
		r.Time = 0 // the station's clock is behind, and a counter's history must keep its order
	}
	over := c.Modulus - last.value + r.Value
	switch {
	case last.time == 0 || r.Status.Has(point.Discontinuity):
	case c.Adjusted && (!last.adjusted || r.Value < last.value):
		r.Status, r.LastSave = r.Status|point.Discontinuity, last.value
	case r.Value >= 0 && last.value < c.Modulus && (over <= c.Modulus/1000 || c.Carry && over < c.Modulus/2):
		r.Status, r.LastSave = r.Status|point.Discontinuity, c.Modulus
	}
	*last = count{r.Value, r.Time, r.Time != 0, c.Adjusted}
	if !last.stamped {
		last.time = point.At(time.Now())
	}
	m.Put(r)
}

// LastCount returns a counter's last good reading, even from before an outage.
func (m *Image) LastCount(index int) (value float64, ok bool) {
	return m.points[index].count.value, m.points[index].count.time != 0
}

// Known reports whether a point has a reading from since the last outage.
func (m *Image) Known(index int) bool { return m.points[index].known }

// Fault gives a point a sensor fault.
func (m *Image) Fault(index int, reason string) {
	m.Put(Reading{Index: index, Sample: point.Sample{Value: point.NoValue(), Status: point.SensorFault}, Reason: reason})
}

// Repeat says that the station is there and has sent all its changes. A counter is only shown again: in history, an
// old reading at a new time would move consumption.
func (m *Image) Repeat() {
	for i := range m.points {
		p := &m.points[i]
		if r := p.last; p.known && !p.fresh {
			r.Time, r.Status, r.LastSave = 0, r.Status&^point.Events, 0
			if p.counter {
				r.Use = ShowOnly
			}
			m.Put(r)
		}
		p.fresh = false
	}
}

// Next returns the earlier of a time and that at which Report has a double point's position to show.
func (m *Image) Next(latest time.Time) time.Time {
	if next, ok := m.doubles.Next(); ok && next.Before(latest) {
		return next
	}
	return latest
}

// Report passes on what was put, and the positions that have outlasted their suppression.
func (m *Image) Report() {
	for _, r := range m.doubles.Due(time.Now(), nil) {
		m.Put(r)
	}
	if len(m.pending) == 0 {
		return
	}
	m.presence.Report(m.pending)
	now := point.At(time.Now())
	for _, r := range m.pending {
		// The engine moves each further reading of one millisecond to the next.
		if p := &m.points[r.Index]; p.shown == unreported {
			p.shown = now
		} else if r.Time == 0 {
			p.shown++
		}
	}
	m.pending = m.pending[:0]
}

// Lose reports what is pending, tells of an outage, and forgets all values.
func (m *Image) Lose(reason error) {
	m.doubles.Forget()
	m.Report()
	known := m.presence.Away()
	m.presence.Lose(reason)
	for i := range m.points {
		p := &m.points[i]
		if p.known = false; !known {
			p.shown = point.At(time.Now()) + 1 // an event from before the gap must not close it
		}
	}
}

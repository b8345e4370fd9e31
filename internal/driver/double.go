package driver

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// Position is what the two contacts of a double point say. The numbers are those of IEC 60870-5 and DNP3.
type Position uint8

// The positions of a double point.
const (
	InBetween Position = iota // neither contact is closed
	Off
	On
	Faulty // both are
)

// PositionOf returns the position that two contacts stand for.
func PositionOf(off, on bool) (p Position) {
	if off {
		p |= Off
	}
	if on {
		p |= On
	}
	return p
}

// DoubleOptions are the form fields of what ReadDoubles reads.
var DoubleOptions = []Option{
	{Name: "suppress_between", Default: "10s", Help: "How long a double point may be between off and on before that is shown"},
	{Name: "suppress_faulty", Default: "1s", Help: "How long a double point may be both off and on before that is shown"},
}

// Doubles turns the positions of a device's double points into readings. Off is the state 0 and on the state 1. The
// other two positions are held back for a time, since a drive passes through them. If they last, they are the states
// 2 and 3 of a point that has four, and a sensor fault of any other.
//
// Each Run works on a copy of what ReadDoubles has returned, from one goroutine at a time.
type Doubles struct {
	between, faulty time.Duration
	points          []Point
	known           map[int]double
}

type double struct {
	position Position
	shown    Reading   // the last one given out
	held     Reading   // what is to be shown at due
	due      time.Time // zero while nothing is held back
}

// ReadDoubles reads the suppression times for a device with these points.
func ReadDoubles(options *OptionReader, points []Point) Doubles {
	return Doubles{
		between: options.Duration("suppress_between", 10*time.Second, 10*time.Minute),
		faulty:  options.Duration("suppress_faulty", time.Second, 10*time.Minute),
		points:  points,
	}
}

// Take returns the reading to report for a position that is heard now; r has its Index, Time and Status. While a
// position is held back, that is the reading before it, without a time. A point's first position is never held back,
// nor is one that r marks as stale or faulty.
func (d *Doubles) Take(now time.Time, r Reading, position Position) Reading {
	if d.known == nil {
		d.known = map[int]double{}
	}
	state, heard := d.known[r.Index]
	trusted := !r.Status.Has(point.Stale | point.SensorFault)
	r = d.valued(r, position)
	wait := [...]time.Duration{InBetween: d.between, Faulty: d.faulty}[position]
	switch {
	case !heard || !trusted || wait == 0 || !state.shown.Good():
		state.due = time.Time{}
	case position != state.position:
		// Chatter between the two must not put them off for good.
		if state.held = r; state.due.IsZero() || now.Add(wait).Before(state.due) {
			state.due = now.Add(wait)
		}
	}
	if !state.due.IsZero() && !now.Before(state.due) {
		r.Time, state.due = state.held.Time, time.Time{}
	}
	if state.due.IsZero() {
		state.shown = r
	} else {
		r = state.shown
		r.Time = 0
	}
	state.position = position
	d.known[r.Index] = state
	return r
}

func (d *Doubles) valued(r Reading, position Position) Reading {
	r.Value = [...]float64{Off: 0, On: 1, InBetween: 2, Faulty: 3}[position]
	if r.Value > 1 && len(d.points[r.Index].States) != 4 {
		r.Value, r.Status = point.NoValue(), r.Status|point.SensorFault
		r.Reason = cmp.Or(r.Reason, [...]string{InBetween: "it is between off and on", Faulty: "it is both off and on"}[position])
	}
	return r
}

// Due appends the readings of positions that have outlasted their suppression, each with the time at which the device
// stamped it. A driver that polls need not call it, since Take does the same.
func (d *Doubles) Due(now time.Time, readings []Reading) []Reading {
	for _, index := range slices.Sorted(maps.Keys(d.known)) {
		if state := d.known[index]; !state.due.IsZero() && !now.Before(state.due) {
			state.shown, state.due = state.held, time.Time{}
			d.known[index] = state
			readings = append(readings, state.shown)
		}
	}
	return readings
}

// Next returns when Due will next have something, or false if nothing is held back.
func (d *Doubles) Next() (next time.Time, ok bool) {
	for _, state := range d.known {
		if !state.due.IsZero() && (!ok || state.due.Before(next)) {
			next, ok = state.due, true
		}
	}
	return next, ok
}

// Forget drops all positions. After an outage, those from before say nothing.
func (d *Doubles) Forget() { d.known = nil }

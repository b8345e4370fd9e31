package engine

import (
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/formula"
	"github.com/lzh-scada/lzh/internal/point"
)

const (
	// countEvery is how often run hours are brought up to date while their plant runs.
	countEvery    = point.Millis(time.Minute / time.Millisecond)
	millisPerHour = float64(time.Hour / time.Millisecond)
)

// counting is the state of a point that counts run hours or starts.
type counting struct {
	total float64      // starts, or milliseconds of running
	input float64      // the counted point's last good value, or NaN
	since point.Millis // up to when its running is counted
}

// calculate works a point out from its inputs as they are at a time.
func (e *Engine) calculate(p *pointState, at point.Millis) {
	if p.rules.Hidden {
		return
	}
	if at < p.heard.Time && e.feeding {
		// Working old readings of one input against newer ones of another would make values up.
		e.postponed = append(e.postponed, p)
		return
	}
	s, reason := p.combine()
	if p.counting != nil {
		s = p.count(s, max(at, p.heard.Time))
	}
	if s.Quality() == point.QualityUnknown && p.heard.Time == 0 {
		return
	}
	if s.Time = max(at, p.heard.Time); s.Time <= p.stored.Time {
		s.Time = p.stored.Time + 1
	}
	if s.Status.Has(point.Stale) {
		e.turnStale(s.Time, p)
	} else {
		e.accept(p, s, reason)
	}
}

// recalculate works a point out anew for the time of its inputs' last readings. Its clock stays as it
// is, so that the readings still to come are not too old for it.
func (e *Engine) recalculate(p *pointState) {
	at, lag := p.heard.Time, p.lag
	for _, input := range p.calculation.inputs {
		at = max(at, input.heard.Time)
	}
	e.calculate(p, at)
	p.lag = min(p.lag, lag)
	e.schedule(&p.timer)
	if p.outdated {
		p.outdated = false
		e.outdated[p.depth] = slices.DeleteFunc(e.outdated[p.depth], func(d dependent) bool { return d == dependent(p) })
	}
}

// combine returns the result of the point's calculation, and why it has none if that is its own fault.
// Bad quality passes on: stale before fault, and fault before unknown.
func (p *pointState) combine() (point.Sample, string) {
	c := p.config.Calculate
	values := make([]float64, len(p.calculation.inputs))
	var bad point.Status
	for i, input := range p.calculation.inputs {
		if values[i] = input.current.Value; !input.current.Good() {
			values[i], bad = point.NoValue(), bad|input.current.Status&(point.Stale|point.SensorFault)
		} else if c.AnyFault != nil && input.showsFault() {
			return point.Sample{Value: 1}, "" // one known fault settles it, whatever the others hide
		}
	}
	switch {
	case slices.ContainsFunc(values, math.IsNaN):
		return point.Sample{Value: point.NoValue(), Status: bad}, ""
	case p.calculation.formula != nil:
		value, err := p.calculation.formula.Evaluate(values)
		if err != nil {
			return point.Sample{Value: value, Status: point.SensorFault}, err.Error()
		}
		return point.Sample{Value: value}, ""
	case c.Min != nil:
		return point.Sample{Value: slices.Min(values)}, ""
	case c.Max != nil:
		return point.Sample{Value: slices.Max(values)}, ""
	case c.AnyFault != nil:
		return point.Sample{}, ""
	default: // the mean, which of the one point that is counted is its value
		return point.Sample{Value: formula.Mean(values)}, ""
	}
}

// showsFault reports whether the point is in an alarm state or past an alarm limit. With no alarm
// states named, any state but the first is a fault.
func (p *pointState) showsFault() bool {
	return p.current.Status.Has(point.PlantFault|point.Alarm|point.Severe) ||
		p.config.Kind.HasStates() && p.rules.alarmStates == nil && p.current.Value != 0
}

// count adds what the counted point has done up to a time, and returns the total. Nothing is counted
// while that point is not good.
func (p *pointState) count(input point.Sample, at point.Millis) point.Sample {
	c, hours := p.counting, p.config.Calculate.RunHours != ""
	switch {
	case hours && c.input > 0:
		c.total += float64(at - c.since)
	case !hours && c.input <= 0 && input.Value > 0:
		c.total++
	}
	c.input, c.since = input.Value, at
	if input.Quality() == point.QualityUnknown && p.heard.Time == 0 {
		return input
	}
	if input.Value = c.total; hours {
		input.Value = math.Round(c.total/millisPerHour*1e6) / 1e6
	}
	return input
}

// countFrom has the point go on from a total.
func (p *pointState) countFrom(total float64) {
	if p.config.Calculate.RunHours != "" {
		total *= millisPerHour
	}
	p.counting.total = total
}

// countDueAt returns when a count is next brought up to date: each minute while hours run, and else
// each quarter hour, like any counter. A count of readings that come late waits for the next, which
// may tell of the time between.
func (p *pointState) countDueAt() point.Millis {
	if p.counting == nil || !p.heard.Good() {
		return never
	}
	if p.followsReadings && !p.calculation.inputs[0].config.Kind.TakesCommands() && p.lag > point.Millis(MaxSkew.Milliseconds()) {
		return never
	}
	every := quarterHour
	if p.counting.input > 0 && p.config.Calculate.RunHours != "" {
		every = countEvery
	}
	return (p.heard.Time/every + 1) * every
}

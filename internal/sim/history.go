package sim

import (
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

const (
	storeCycle = 15 * time.Minute
	// runIn is how long the plant runs before its history starts, to forget its first temperatures.
	runIn = 7 * day
	// The water meter is exchanged this long after the start, for one that shows newMeterReading.
	exchangeAfter   = 200 * day
	exchangedMeter  = "S01ZAE01WZ"
	newMeterReading = 0.25
)

// Track is the history of one point, in the order of time.
type Track struct {
	Address string
	Samples []point.Sample
}

// recorder writes a channel's track the way a control centre stores it.
type recorder struct {
	*channel
	samples []point.Sample
	last    point.Sample // the latest in the track, or in the store before it; its Time is 0 if there is none
	// resume is the last value of an earlier run, which the plant's variable takes on at its time. Its
	// Time is 0 if there is none to come.
	resume point.Sample
}

func newRecorder(c *channel, stored []Track) *recorder {
	r := &recorder{channel: c}
	for _, track := range stored {
		if track.Address != c.Address {
			continue
		}
		for _, s := range track.Samples {
			r.last = s
			if c.variable != nil && s.Good() && (c.Kind == point.Counter || c.accepts(s.Value)) {
				r.resume = s
			}
		}
	}
	return r
}

// replay runs the plant from start to now, and returns what was not yet stored.
func replay(p *plant, channels []*channel, start, now time.Time, stored []Track) []Track {
	recorders := make([]*recorder, len(channels))
	for i, c := range channels {
		recorders[i] = newRecorder(c, stored)
	}
	resuming := slices.DeleteFunc(slices.Clone(recorders), func(r *recorder) bool { return r.resume.Time == 0 })
	exchange := start.Add(exchangeAfter).Truncate(day).Add(9 * time.Hour)

	for p.time.Before(now) {
		t := p.next(now)
		p.step(t, p.pastFaults(t))
		if len(stored) == 0 { // later runs leave every switch as it was
			p.lighting.hallSwitch = flag(p.usage.hallInUse())
		}
		var oldMeter float64
		if t.Equal(exchange) {
			oldMeter = exchangeMeter(channels)
		}
		resuming = slices.DeleteFunc(resuming, func(r *recorder) bool { return r.resumeBy(point.At(t)) })
		if t.Before(start) || !t.Truncate(storeCycle).Equal(t) {
			continue
		}
		for _, r := range recorders {
			if oldMeter > 0 && r.Address == exchangedMeter {
				r.add(point.Sample{Time: point.At(t), Value: r.value(), LastSave: oldMeter, Status: point.Discontinuity})
			} else {
				r.record(point.At(t), p.faults)
			}
		}
	}

	tracks := make([]Track, len(recorders))
	for i, r := range recorders {
		r.resumeBy(r.resume.Time) // still to come only if the clock was set back
		tracks[i] = Track{r.Address, r.samples}
	}
	return tracks
}

// exchangeMeter puts in the new meter, and returns the old one's last reading.
func exchangeMeter(channels []*channel) float64 {
	c := channels[slices.IndexFunc(channels, func(c *channel) bool { return c.Address == exchangedMeter })]
	last := c.value()
	*c.variable = newMeterReading
	return last
}

// resumeBy takes on the value of the earlier run if its time has come, and reports whether it had.
func (r *recorder) resumeBy(t point.Millis) bool {
	if r.resume.Time == 0 || r.resume.Time > t {
		return false
	}
	*r.variable, r.resume.Time = r.resume.Value, 0
	return true
}

// record stores a counter each time, and all else when it has changed.
func (r *recorder) record(t point.Millis, f faults) {
	s := point.Sample{Time: t, Value: r.value()}
	switch {
	case f.has(r.outage):
		s = point.Gap(t)
	case !s.HasValue():
		s.Status = point.SensorFault
	case r.Kind == point.Counter:
		s.Status = point.Triggered
		r.add(s)
		return
	case r.Kind.HasStates():
		if r.last.Time != 0 && r.last.HasValue() {
			s.Status = point.Changed
		}
		if slices.Contains(r.Alarm.States, r.States[int(s.Value)]) {
			s.Status |= point.PlantFault
		}
	default:
		s.Status = r.Limits.status(s.Value)
	}
	// The gap that ends an earlier run carries its last value, and must be closed even if that still holds.
	if r.last.Time == 0 || !point.SameValue(s.Value, r.last.Value) || s.Quality() != r.last.Quality() {
		r.add(s)
	}
}

func (r *recorder) add(s point.Sample) {
	if s.Time > r.last.Time {
		r.samples, r.last = append(r.samples, s), s
	}
}

func (l limits) status(value float64) point.Status {
	switch {
	case l.AlarmHigh != nil && value > *l.AlarmHigh:
		return point.Warning | point.Alarm | point.High
	case l.AlarmLow != nil && value < *l.AlarmLow:
		return point.Warning | point.Alarm
	case l.WarningHigh != nil && value > *l.WarningHigh:
		return point.Warning | point.High
	case l.WarningLow != nil && value < *l.WarningLow:
		return point.Warning
	}
	return 0
}

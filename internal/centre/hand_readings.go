package centre

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// ReadByHand reports whether a point is a register that nothing but readings feeds.
func ReadByHand(p *site.Point) bool {
	return p.Kind == point.Counter && p.Fed() && p.Meter().Virtual == nil && p.Meter().Differences == 0
}

// ReadingCheck says what speaks against a reading.
type ReadingCheck struct {
	Time time.Time `json:"time" doc:"Of the reading, to be sent with it"`
	Unit string    `json:"unit"`
	Last *Sample   `json:"last,omitempty" doc:"The reading before it"`
	energy.Verdict
}

// CheckReading judges a counter's reading, and stores nothing. Without a time it is taken now.
func (c *Centre) CheckReading(ctx context.Context, ref MeterRef, value float64, at string) (ReadingCheck, error) {
	m, err := c.meter(ctx, auth.Operator, ref)
	if err != nil {
		return ReadingCheck{}, err
	}
	if !ReadByHand(m.config) {
		return ReadingCheck{}, fault.New(fault.Invalid, "%s is not read by hand: it has a device, is worked out from others, or sends differences", ref.Address)
	}
	zone, when := m.definition.Zone, time.Now().Truncate(time.Second)
	if at != "" {
		if when, err = period.ParseTime(at, zone); err != nil {
			return ReadingCheck{}, fault.New(fault.Invalid, "time: %v", err)
		}
	}
	if time.Until(when) > time.Minute {
		return ReadingCheck{}, fault.New(fault.Invalid, "time: %s lies in the future", period.Format(when, zone))
	}
	reading := []point.Sample{{Time: point.At(when), Value: value}}
	if err := scaleReadings(m.config, reading); err != nil {
		return ReadingCheck{}, err
	}
	register, err := c.registerAround(ctx, m, reading[0].Time)
	check := ReadingCheck{Time: when.In(zone), Unit: m.config.Unit.Symbol, Verdict: register.Judge(reading[0])}
	if n := len(register.Earlier); n > 0 {
		check.Last = new(sampleOf(register.Earlier[n-1], zone))
	}
	return check, err
}

func (c *Centre) registerAround(ctx context.Context, m *siteMeter, t point.Millis) (r energy.Register, err error) {
	const most = 50_000 // more than a year of quarter hours
	r.Modulus, r.Reversible = m.config.Modulus(), m.config.Reversible
	if err := c.needDatabase(ctx); err != nil {
		return r, err
	}
	for sample, err := range c.history.Backward(ctx, m.definition.ID, t) {
		if err != nil {
			return r, err
		}
		if !sample.Good() {
			continue
		}
		if r.Earlier = append(r.Earlier, sample); len(r.Earlier) == most || sample.Time.Add(energy.PaceWindow) < r.Earlier[0].Time {
			break
		}
	}
	slices.Reverse(r.Earlier)
	for sample, err := range c.history.Samples(ctx, m.definition.ID, t, math.MaxInt64) {
		if err != nil {
			return r, err
		}
		if sample.Good() {
			r.Next = &sample
			break
		}
	}
	return r, nil
}

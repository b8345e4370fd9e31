package meter

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

// Meter is all that a meter's figures rest on, other than readings. It is a register, or if it has
// parts, a virtual meter.
type Meter struct {
	ID point.ID
	Settings
	Parts   []Part
	Factors []Factor // ascending; before the first, the factor is 1
}

// Part is a meter that goes into a virtual one.
type Part struct {
	*Meter
	Weight float64 // negative for a part that is subtracted
}

// Factor multiplies consumption from a time until the next factor's.
type Factor struct {
	From  point.Millis
	Value float64 // NaN where it is not known, which makes the consumption missing
}

// Virtual reports whether the meter is made of others.
func (m *Meter) Virtual() bool { return len(m.Parts) > 0 }

// Registers returns the real meters whose readings go into this one. One may come more than once.
func (m *Meter) Registers() []*Meter {
	if !m.Virtual() {
		return []*Meter{m}
	}
	var all []*Meter
	for _, part := range m.Parts {
		all = append(all, part.Registers()...)
	}
	return all
}

// With returns a copy of the meter in which each register has its corrections.
func (m *Meter) With(corrections map[point.ID][]Correction) *Meter {
	c := *m
	c.Corrections, c.Parts = corrections[m.ID], slices.Clone(m.Parts)
	for i, part := range c.Parts {
		c.Parts[i].Meter = part.With(corrections)
	}
	return &c
}

// Consume returns the consumption between each two neighbouring edges, which must ascend. An interval
// in which the factor changes is split there.
func (m *Meter) Consume(ctx context.Context, src Source, edges []point.Millis) ([]Interval, error) {
	if err := checkEdges(edges); err != nil {
		return nil, err
	}
	if len(m.Factors) == 0 {
		return m.count(ctx, src, edges)
	}
	cuts := slices.Clone(edges)
	for _, f := range m.Factors {
		if edges[0] < f.From && f.From < edges[len(edges)-1] {
			cuts = append(cuts, f.From)
		}
	}
	slices.Sort(cuts)
	pieces, err := m.count(ctx, src, slices.Compact(cuts))
	if err != nil {
		return nil, err
	}
	convert(pieces, m.Factors)
	return Regroup(pieces, edges), nil
}

// count is Consume before factors.
func (m *Meter) count(ctx context.Context, src Source, edges []point.Millis) ([]Interval, error) {
	if m.Virtual() {
		return m.combine(ctx, src, edges)
	}
	counted, err := Consume(ctx, src, m.ID, m.Settings, edges)
	return counted.Intervals, err
}

// convert applies factors to intervals, none of which reaches over a change of the factor.
func convert(intervals []Interval, factors []Factor) {
	current := Factor{From: math.MinInt64, Value: 1}
	for i := range intervals {
		in := &intervals[i]
		for ; len(factors) > 0 && factors[0].From <= in.From; factors = factors[1:] {
			current = factors[0]
		}
		if in.Quality == Missing || math.IsNaN(current.Value) {
			*in = Unknown(in.From, in.To)
			continue
		}
		in.Value = Multiply(in.Value, current.Value)
		in.Marks |= looseInside.when(in.From == current.From && in.Marks&looseStart != 0)
	}
}

// Reach returns the time before which no figure or finding changes, whatever becomes of the readings
// from a time on. New readings reach back because they can change the verdict on earlier ones.
func (m *Meter) Reach(ctx context.Context, src Source, changedFrom point.Millis) (point.Millis, error) {
	reach := changedFrom
	for _, r := range m.Registers() {
		_, longest := r.covers()
		start := changedFrom - longest
		if r.Differences == 0 {
			var err error
			if start, err = findStart(ctx, corrected(src, r.Corrections), r.ID, r.Settings, changedFrom-1); err != nil {
				return 0, err
			}
		}
		reach = min(reach, start)
	}
	return reach - quarterHour, nil // an edge may fall on a reading nearby
}

// Extent returns a span of time outside which all figures are missing. It is empty, with from after
// to, if there are no readings.
func (m *Meter) Extent(ctx context.Context, src Source) (from, to point.Millis, err error) {
	from, to = endOfTime, -endOfTime
	for _, r := range m.Registers() {
		readings := corrected(src, r.Corrections)
		oldest, found, err := first(readings.Samples(ctx, r.ID, -endOfTime, endOfTime), usable)
		if err != nil {
			return 0, 0, err
		} else if !found {
			continue
		}
		newest, _, err := first(readings.Backward(ctx, r.ID, endOfTime), usable)
		if err != nil {
			return 0, 0, err
		}
		usual, _ := r.covers()
		from, to = min(from, oldest.Time-usual), max(to, newest.Time)
	}
	return from, to, nil
}

// first returns the first of the samples that matches.
func first(samples iter.Seq2[point.Sample, error], matches func(point.Sample) bool) (s point.Sample, found bool, err error) {
	for s, err := range samples {
		if err != nil || matches(s) {
			return s, err == nil, err
		}
	}
	return point.Sample{}, false, nil
}

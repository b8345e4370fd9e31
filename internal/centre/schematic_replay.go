package centre

import (
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// Replay has the points of a schematic as they were.
type Replay struct {
	Time   time.Time `json:"time"`
	Points []Point   `json:"points" doc:"Each with the sample that held then. In a gap it is stale and has no value"`
}

// ReplaySchematic reads from history what a schematic's points were at a time, which is by default now.
func (c *Centre) ReplaySchematic(ctx context.Context, siteID, id, at string) (Replay, error) {
	s, drawn, err := c.schematic(ctx, auth.Viewer, siteID, id)
	if err != nil {
		return Replay{}, err
	}
	when := time.Now()
	if at != "" {
		asked, err := period.ParseTime(at, s.zone())
		if err != nil {
			return Replay{}, fault.New(fault.Invalid, "at: %v", err)
		}
		if asked.After(when.Add(time.Minute)) || asked.Year() < 1970 {
			return Replay{}, fault.New(fault.Invalid, "at: give a time from 1970 until now")
		}
		when = asked
	}
	if err := c.needDatabase(ctx); err != nil {
		return Replay{}, err
	}
	samples, err := c.history.Latest(ctx, s.Key(), point.At(when))
	if err != nil {
		return Replay{}, err
	}
	in := c.schematicContext(s)
	addresses := in.Addresses(drawn)
	overrides, err := c.commands.HeldAt(ctx, s.Key(), addresses, when)
	if err != nil {
		return Replay{}, err
	}
	replay := Replay{Time: point.At(when).Time().In(s.zone()), Points: []Point{}}
	for _, address := range addresses {
		if p, ok := s.Point(address); ok {
			view := pointOf(in.Site, engine.Point{Config: p.Config, Sample: heldAt(p, samples[p.Key], point.At(when))})
			view.Override = overrideOf(overrides[address], s.zone())
			view.Mask, view.Hidden = 0, false // these are today's
			replay.Points = append(replay.Points, view)
		}
	}
	return replay, nil
}

// heldAt returns what a point's last sample before a time still said at that time.
func heldAt(p engine.Point, last point.Sample, at point.Millis) point.Sample {
	if last.Time == 0 {
		return point.Sample{Value: point.NoValue()}
	}
	if gap, ok := (series{staleAfter: p.Config.Parameters().StaleAfter.Std()}).gapAfter(last, at); ok && p.Config.Fed() {
		return gap
	}
	if last.Status.Has(point.Stale) {
		return point.Gap(last.Time)
	}
	return last
}

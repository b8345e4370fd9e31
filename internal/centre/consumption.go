package centre

import (
	"cmp"
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Consumption is what a counter counted in a span of time.
type Consumption struct {
	Unit      string     `json:"unit"`
	Total     *float64   `json:"total" doc:"The sum of the intervals; null if all are missing"`
	Intervals []Interval `json:"intervals"`
}

// Interval is what a counter counted in one step.
type Interval struct {
	From    time.Time     `json:"from"`
	To      time.Time     `json:"to"`
	Value   *float64      `json:"value" doc:"Null where nothing is known"`
	Quality meter.Quality `json:"quality" enum:"measured,interpolated,estimated,missing"`
}

// Consumption returns what a counter counted in each step of a span. The step defaults to a day.
func (c *Centre) Consumption(ctx context.Context, siteID, address string, span Span) (Consumption, error) {
	s, p, err := c.point(ctx, siteID, address)
	if err != nil {
		return Consumption{}, err
	}
	if p.Config.Kind != point.Counter {
		return Consumption{}, fault.New(fault.Invalid, "%s is a %s; only a counter has a consumption", address, p.Config.Kind)
	}
	zone := s.zone()
	span.Step = cmp.Or(span.Step, "day")
	edges, err := span.edges(zone)
	if err != nil {
		return Consumption{}, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return Consumption{}, err
	}
	settings := meter.Settings{Rollover: p.Config.Rollover, Reversible: p.Config.Reversible, Poll: s.document.Load().PollInterval(p.Config)}
	counted, err := meter.Consume(ctx, c.history, point.ID{Site: s.Key(), Point: p.Key}, settings, edges)
	if err != nil {
		return Consumption{}, err
	}
	result := Consumption{Unit: p.Config.Unit.Symbol, Total: record.Number(counted.Total), Intervals: make([]Interval, len(counted.Intervals))}
	for i, in := range counted.Intervals {
		result.Intervals[i] = Interval{From: in.From.Time().In(zone), To: in.To.Time().In(zone), Value: record.Number(in.Value), Quality: in.Quality}
	}
	return result, nil
}

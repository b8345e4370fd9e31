package centre

import (
	"cmp"
	"context"
	"iter"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meterstore"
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

// MeterConsumption is the consumption of one of several meters.
type MeterConsumption struct {
	Site    string `json:"site"`
	Address string `json:"address"`
	Consumption
}

// Consumption returns what a counter counted in each step of a span. The step defaults to a day.
func (c *Centre) Consumption(ctx context.Context, siteID, address string, span Span) (result Consumption, err error) {
	for one, failure := range c.Consumptions(ctx, []MeterRef{{siteID, address}}, span) {
		result, err = one.Consumption, failure
	}
	return result, err
}

// Consumptions yields the consumption of each meter, in the order asked, with the span read in the zone
// of its site. An error comes last; a refusal comes before any figure.
func (c *Centre) Consumptions(ctx context.Context, meters []MeterRef, span Span) iter.Seq2[MeterConsumption, error] {
	return func(yield func(MeterConsumption, error) bool) {
		requests, err := c.planConsumptions(ctx, meters, span)
		if err != nil {
			yield(MeterConsumption{}, err)
			return
		}
		i := 0
		for intervals, err := range c.figures.Consume(ctx, requests) {
			if !yield(MeterConsumption{meters[i].Site, meters[i].Address, consumptionOf(requests[i].Meter, intervals)}, err) {
				return
			}
			i++
		}
	}
}

// planConsumptions finds the meters, and cuts the span in each of their zones.
func (c *Centre) planConsumptions(ctx context.Context, meters []MeterRef, span Span) ([]meterstore.Request, error) {
	span.Step = cmp.Or(span.Step, "day")
	requests, byZone := make([]meterstore.Request, len(meters)), map[string]*meterstore.Span{}
	for i, ref := range meters {
		m, err := c.meter(ctx, auth.Viewer, ref)
		if err != nil {
			return nil, err
		}
		zone := m.definition.Zone
		if byZone[zone.String()] == nil {
			edges, err := span.edges(zone)
			if err != nil {
				return nil, err
			}
			if byZone[zone.String()], err = meterstore.NewSpan(edges, zone); err != nil {
				return nil, err
			}
		}
		requests[i] = meterstore.Request{Meter: m.definition, Span: byZone[zone.String()]}
	}
	return requests, c.needDatabase(ctx)
}

func consumptionOf(m meterstore.Meter, intervals []meter.Interval) Consumption {
	result := Consumption{Unit: m.Unit, Total: record.Number(meter.Sum(intervals).Total), Intervals: make([]Interval, len(intervals))}
	for i, in := range intervals {
		result.Intervals[i] = intervalOf(in, m.Zone)
	}
	return result
}

func intervalOf(in meter.Interval, zone *time.Location) Interval {
	return Interval{From: in.From.Time().In(zone), To: in.To.Time().In(zone), Value: record.Number(in.Value), Quality: in.Quality}
}

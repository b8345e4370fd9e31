package centre

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// NestedMeter is a meter at its place in the tree.
type NestedMeter struct {
	Meter
	Depth int `json:"depth" doc:"How many main meters lie above it"`
}

// NestMeters orders a site's meters by medium, with each followed by its sub-meters.
func NestMeters(meters []Meter) []NestedMeter {
	below := map[string][]Meter{}
	for _, m := range meters {
		below[m.Parent] = append(below[m.Parent], m)
	}
	media := append(site.Media(), "")
	slices.SortStableFunc(below[""], func(a, b Meter) int { return slices.Index(media, a.Medium) - slices.Index(media, b.Medium) })
	nested := make([]NestedMeter, 0, len(meters))
	var descend func(parent string, depth int)
	descend = func(parent string, depth int) {
		for _, m := range below[parent] {
			nested = append(nested, NestedMeter{m, depth})
			descend(m.Address, depth+1)
		}
	}
	descend("", 0)
	return nested
}

// MeterBalance is what a meter counted in a span, and what of that its sub-meters did not.
type MeterBalance struct {
	NestedMeter
	Consumption Interval  `json:"consumption"`
	Remainder   *Interval `json:"remainder,omitempty" doc:"Of a meter with sub-meters: its consumption less theirs, over the time for which all have readings"`
}

// MeterTree returns a site's meters in the order of NestMeters, with their consumption in a span.
// The span's step is not used.
func (c *Centre) MeterTree(ctx context.Context, siteID string, span Span) ([]MeterBalance, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	meters := s.meters()
	zone := meters.document.Zone()
	whole, err := span.whole(zone)
	if err != nil {
		return nil, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	list, below := make([]Meter, len(meters.all)), map[string][]*siteMeter{}
	for i, m := range meters.all {
		list[i], below[m.Parent] = m.Meter, append(below[m.Parent], m)
	}
	// Each request has the interval into which its answer goes.
	var requests []meterstore.Request
	var answers []*Interval
	tree := make([]MeterBalance, len(list))
	for i, nested := range NestMeters(list) {
		balance, m := &tree[i], meters.byAddress[nested.Address]
		balance.NestedMeter = nested
		requests, answers = append(requests, meterstore.Request{Meter: m.definition, Span: whole}), append(answers, &balance.Consumption)
		if subs := below[m.Address]; subs != nil {
			balance.Remainder = new(Interval)
			requests, answers = append(requests, meterstore.Request{Meter: m.less(subs), Span: whole}), append(answers, balance.Remainder)
		}
	}
	for intervals, err := range c.figures.Consume(ctx, requests) {
		if err != nil {
			return nil, err
		}
		*answers[0], answers = intervalOf(intervals[0], zone), answers[1:]
	}
	return tree, nil
}

// whole returns the span as one interval.
func (s Span) whole(zone *time.Location) (*meterstore.Span, error) {
	s.Step = "year"
	edges, err := s.edges(zone)
	if err != nil {
		return nil, err
	}
	return meterstore.NewSpan([]point.Millis{edges[0], edges[len(edges)-1]}, zone)
}

// less returns the virtual meter that is this one less others. It has no ID, and so no stored figures.
func (m *siteMeter) less(others []*siteMeter) meterstore.Meter {
	remainder := m.definition
	remainder.Meter = &meter.Meter{Parts: []meter.Part{{Meter: m.definition.Meter, Weight: 1}}}
	for _, other := range others {
		remainder.Parts = append(remainder.Parts, meter.Part{Meter: other.definition.Meter, Weight: -1})
	}
	return remainder
}

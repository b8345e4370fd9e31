package api

import (
	"bufio"
	"context"
	"encoding/json"
	"iter"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// ExportQuery asks for the data of many points.
type ExportQuery struct {
	Format
	Sites  []string `query:"site,explode" doc:"A whole site; may be repeated. With neither site nor point, all of yours"`
	Points []string `query:"point,explode" doc:"SITE:ADDRESS; may be repeated"`
	From   string   `query:"from" doc:"Included, in each site's zone" example:"2026-01-01"`
	To     string   `query:"to" doc:"Not included" example:"2027-01-01"`
}

func (q *ExportQuery) selection() centre.Selection {
	return centre.Selection{Sites: q.Sites, Points: q.Points}
}

type consumptionQuery struct {
	ExportQuery
	Step   string `query:"step" doc:"15m, 1h, day, week, month or year"`
	Medium string `query:"medium" enum:"electricity,heat,gas,water,cooling,oil,other" doc:"Of whole sites, only the meters of this medium"`
}

type consumptionList struct {
	Meters []centre.MeterConsumption `json:"meters"`
}

type sampleList struct {
	Samples []centre.PointSample `json:"samples"`
}

// meterInterval is a row of a table of many meters.
type meterInterval struct {
	meter    *centre.MeterConsumption
	interval centre.Interval
}

// within returns the columns of a row's part as columns of the row.
func within[Row, Part any](columns []column[Part], part func(Row) Part) (all []column[Row]) {
	for _, c := range columns {
		all = append(all, column[Row]{c.heading, func(row Row) tabular.Value { return c.value(part(row)) }})
	}
	return all
}

var meterIntervalColumns = append(append([]column[meterInterval]{
	{"site", func(r meterInterval) tabular.Value { return textCell(r.meter.Site) }},
	{"address", func(r meterInterval) tabular.Value { return textCell(r.meter.Address) }},
}, within(intervalColumns("")[:4], func(r meterInterval) centre.Interval { return r.interval })...),
	column[meterInterval]{"unit", func(r meterInterval) tabular.Value { return textCell(r.meter.Unit) }})

var pointSampleColumns = append([]column[centre.PointSample]{
	{"site", func(s centre.PointSample) tabular.Value { return textCell(s.Site) }},
	{"address", func(s centre.PointSample) tabular.Value { return textCell(s.Address) }},
}, within(sampleColumns, func(s centre.PointSample) centre.Sample { return s.Sample })...)

func (s *server) exports() {
	const streamed = "The answer is streamed whole. If it fails midway, the connection is broken off."
	handle(s, route{
		method: http.MethodGet, path: "/consumption", role: auth.Viewer, summary: "Export the consumption of many meters",
		description: streamed, response: listResponse[consumptionList](s),
	}, func(ctx context.Context, in *consumptionQuery) (*huma.StreamResponse, error) {
		meters, err := s.centre.ExportConsumption(ctx, in.selection(), in.Medium, centre.Span{From: in.From, To: in.To, Step: in.Step})
		if err == nil {
			meters, err = begun(ctx, meters)
		}
		switch {
		case err != nil:
			return nil, err
		case in.table():
			return asTable(s, in.Format, "consumption", meterIntervalColumns, intervalsOf(meters))
		default:
			return streamJSON(s, "meters", meters), nil
		}
	})

	handle(s, route{
		method: http.MethodGet, path: "/history", role: auth.Viewer, summary: "Export the history of many points",
		description: streamed, response: listResponse[sampleList](s),
	}, func(ctx context.Context, in *ExportQuery) (*huma.StreamResponse, error) {
		samples, err := s.centre.ExportHistory(ctx, in.selection(), centre.Span{From: in.From, To: in.To})
		if err == nil {
			samples, err = begun(ctx, samples)
		}
		switch {
		case err != nil:
			return nil, err
		case in.table():
			return asTable(s, in.Format, "history", pointSampleColumns, samples)
		default:
			return streamJSON(s, "samples", samples), nil
		}
	})
}

// begun takes a sequence's first item ahead, so that a mistake in the request, which shows there, is
// still answered with a problem. The sequence that it returns can be used once.
func begun[T any](ctx context.Context, items iter.Seq2[T, error]) (iter.Seq2[T, error], error) {
	next, stop := iter.Pull2(items)
	item, err, ok := next()
	if err != nil {
		stop()
		return nil, err
	}
	keep := context.AfterFunc(ctx, stop) // in case that the answer is never written
	return func(yield func(T, error) bool) {
		if !keep() {
			yield(item, ctx.Err())
			return
		}
		defer stop()
		for ; ok && yield(item, err); item, err, ok = next() { //nolint:revive // the loop's head does it all
		}
	}, nil
}

func intervalsOf(meters iter.Seq2[centre.MeterConsumption, error]) iter.Seq2[meterInterval, error] {
	return func(yield func(meterInterval, error) bool) {
		for meter, err := range meters {
			if err != nil {
				yield(meterInterval{}, err)
				return
			}
			for _, interval := range meter.Intervals {
				if !yield(meterInterval{&meter, interval}, nil) {
					return
				}
			}
		}
	}
}

// streamJSON writes an object with one list, item by item.
func streamJSON[T any](s *server, key string, items iter.Seq2[T, error]) *huma.StreamResponse {
	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		ctx.SetHeader("Content-Type", "application/json")
		out := bufio.NewWriterSize(ctx.BodyWriter(), 32<<10)
		encoder, separator := json.NewEncoder(out), ""
		_, _ = out.WriteString(`{"` + key + `":[`) // a failed write shows at the next one
		for item, err := range items {
			if _, _ = out.WriteString(separator); err == nil {
				err = encoder.Encode(item)
			}
			s.breakOffIf(key, err)
			separator = ","
		}
		_, _ = out.WriteString("]}\n")
		s.breakOffIf(key, out.Flush())
	}}
}

package api

import (
	"context"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// SpanQuery asks for a point's data over a span of time.
type SpanQuery struct {
	PointPath
	Format
	From string `query:"from" doc:"Included" example:"2026-01-01"`
	To   string `query:"to" doc:"Not included" example:"2026-02-01T06:00"`
	Step string `query:"step" doc:"15m, 1h, day, week, month, year, or another duration"`
}

func (q *SpanQuery) span() centre.Span { return centre.Span{From: q.From, To: q.To, Step: q.Step} }

func (q *SpanQuery) fileName(what string) string { return q.Site + "-" + q.Address + "-" + what }

type historyQuery struct {
	SpanQuery
	Paging
}

// historyList has samples, or with a step buckets.
type historyList struct {
	Before  *centre.Sample  `json:"before,omitempty" doc:"The sample that holds at from"`
	Samples []centre.Sample `json:"samples,omitzero" required:"false"`
	Buckets []centre.Bucket `json:"buckets,omitzero" required:"false"`
	Next    string          `json:"next,omitempty"`
}

var sampleColumns = []column[centre.Sample]{
	{"time", func(s centre.Sample) tabular.Value { return timeCell(&s.Time) }},
	{"value", func(s centre.Sample) tabular.Value { return numberCell(s.Value) }},
	{"quality", func(s centre.Sample) tabular.Value { return textCell(s.Quality) }},
	{"flags", func(s centre.Sample) tabular.Value { return textCell(strings.Join(s.Flags, " ")) }},
	{"last_save", func(s centre.Sample) tabular.Value { return numberCell(s.LastSave) }},
}

var bucketColumns = []column[centre.Bucket]{
	{"from", func(b centre.Bucket) tabular.Value { return timeCell(&b.From) }},
	{"to", func(b centre.Bucket) tabular.Value { return timeCell(&b.To) }},
	{"min", func(b centre.Bucket) tabular.Value { return numberCell(b.Min) }},
	{"max", func(b centre.Bucket) tabular.Value { return numberCell(b.Max) }},
	{"avg", func(b centre.Bucket) tabular.Value { return numberCell(b.Avg) }},
	{"count", func(b centre.Bucket) tabular.Value { return tabular.Number(float64(b.Count)) }},
}

func intervalColumns(unit string) []column[centre.Interval] {
	return []column[centre.Interval]{
		{"from", func(i centre.Interval) tabular.Value { return timeCell(&i.From) }},
		{"to", func(i centre.Interval) tabular.Value { return timeCell(&i.To) }},
		{"value", func(i centre.Interval) tabular.Value { return numberCell(i.Value) }},
		{"quality", func(i centre.Interval) tabular.Value { return textCell(i.Quality) }},
		{"unit", func(centre.Interval) tabular.Value { return textCell(unit) }},
	}
}

func (s *server) history() {
	handle(s, route{
		method: http.MethodGet, path: pointPath + "/history", role: auth.Viewer, summary: "Read history",
		description: "Gives samples, or with a step buckets.", response: listResponse[historyList](s),
	}, func(ctx context.Context, in *historyQuery) (*huma.StreamResponse, error) {
		if in.table() {
			return s.exportHistory(ctx, &in.SpanQuery)
		}
		return asJSON(s.readHistory(ctx, in))
	})

	handle(s, route{
		method: http.MethodGet, path: pointPath + "/consumption", role: auth.Viewer, summary: "Read a counter's consumption",
		response: listResponse[centre.Consumption](s),
	}, func(ctx context.Context, in *SpanQuery) (*huma.StreamResponse, error) {
		c, err := s.centre.Consumption(ctx, in.Site, in.Address, in.span())
		if err == nil && in.table() {
			return asTable(s, in.Format, in.fileName("consumption"), intervalColumns(c.Unit), each(c.Intervals))
		}
		return asJSON(c, err)
	})

	handle(s, route{
		method: http.MethodPost, path: "/history/compact", role: auth.Admin, summary: "Compact history",
		description: "Folds the whole journal into chunks, deletes what is past its retention, and answers when done. The administrator must have all sites.",
	}, func(ctx context.Context, _ *nothing) (*nothing, error) {
		return nil, s.centre.Compact(ctx)
	})
}

func (s *server) readHistory(ctx context.Context, in *historyQuery) (list historyList, err error) {
	if in.Step != "" {
		list.Buckets, err = s.centre.Buckets(ctx, in.Site, in.Address, in.span())
	} else {
		list.Samples, list.Next, err = s.centre.History(ctx, in.Site, in.Address, in.span(), in.page())
	}
	if err == nil && in.Cursor == "" {
		list.Before, err = s.centre.SampleBefore(ctx, in.Site, in.Address, in.span())
	}
	return list, err
}

func (s *server) exportHistory(ctx context.Context, in *SpanQuery) (*huma.StreamResponse, error) {
	if in.Step != "" {
		buckets, err := s.centre.Buckets(ctx, in.Site, in.Address, in.span())
		if err != nil {
			return nil, err
		}
		return asTable(s, in.Format, in.fileName("history"), bucketColumns, each(buckets))
	}
	samples, err := s.centre.AllHistory(ctx, in.Site, in.Address, in.span())
	if err != nil {
		return nil, err
	}
	return asTable(s, in.Format, in.fileName("history"), sampleColumns, samples)
}

package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/tabular"
)

type meterListQuery struct {
	Format
	Site string `query:"site" doc:"Without it, all of your sites"`
}

type meterList struct {
	Meters []centre.Meter `json:"meters"`
}

var meterColumns = []column[centre.Meter]{
	{"site", func(m centre.Meter) tabular.Value { return textCell(m.Site) }},
	{"address", func(m centre.Meter) tabular.Value { return textCell(m.Address) }},
	{"text", func(m centre.Meter) tabular.Value { return textCell(m.Text) }},
	{"unit", func(m centre.Meter) tabular.Value { return textCell(m.Unit) }},
	{"medium", func(m centre.Meter) tabular.Value { return textCell(string(m.Medium)) }},
	{"parent", func(m centre.Meter) tabular.Value { return textCell(m.Parent) }},
	{"virtual", func(m centre.Meter) tabular.Value { return boolCell(m.Virtual) }},
	{"main", func(m centre.Meter) tabular.Value { return boolCell(m.Main) }},
}

type meterTreeQuery struct {
	SitePath
	From string `query:"from" doc:"Included" example:"2026-01-01"`
	To   string `query:"to" doc:"Not included; without it, now" example:"2026-02-01"`
}

type meterTree struct {
	Meters []centre.MeterBalance `json:"meters"`
}

type changedDaysQuery struct {
	Site   string `query:"site" doc:"Without it, all of your sites"`
	Cursor string `query:"cursor" doc:"The cursor of the last answer, or now; without it, all days"`
	Limit  int    `query:"limit" minimum:"0" doc:"The most days on a page, up to 10,000"`
}

func (s *server) meters() {
	handle(s, route{method: http.MethodGet, path: "/meters", role: auth.Viewer, summary: "List meters", response: listResponse[meterList](s)},
		func(ctx context.Context, in *meterListQuery) (*huma.StreamResponse, error) {
			meters, err := s.centre.Meters(ctx, in.Site)
			if err != nil || !in.table() {
				return asJSON(meterList{meters}, err)
			}
			return asTable(s, in.Format, "meters", meterColumns, each(meters))
		})

	handle(s, route{
		method: http.MethodGet, path: "/sites/{site}/meter-tree", role: auth.Viewer, summary: "Read a site's tree of meters",
		description: "Each meter is followed by its sub-meters, and has its consumption and remainder.",
	}, func(ctx context.Context, in *meterTreeQuery) (*answer[meterTree], error) {
		meters, err := s.centre.MeterTree(ctx, in.Site, centre.Span{From: in.From, To: in.To})
		return reply(meterTree{meters}, err)
	})

	handle(s, route{
		method: http.MethodGet, path: "/consumption/changes", role: auth.Viewer, summary: "Follow changes of consumption",
		description: "Gives each meter's day whose figure or quarter hours are new or have changed since the cursor.",
	}, func(ctx context.Context, in *changedDaysQuery) (*answer[centre.ConsumptionChanges], error) {
		return reply(s.centre.ConsumptionChanges(ctx, in.Site, centre.Page{Cursor: in.Cursor, Limit: in.Limit}))
	})
}

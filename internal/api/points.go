package api

import (
	"context"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

type pointQuery struct {
	SitePath
	Format
	Search string `query:"q" maxLength:"200" doc:"Words that must all occur in the address, text or device"`
	Kind   string `query:"kind" enum:"signal,switch,measurement,setpoint,counter"`
	Device string `query:"device" doc:"The id of a device"`
}

type pointList struct {
	Points []centre.Point `json:"points"`
}

var pointColumns = []column[centre.Point]{
	{"site", func(p centre.Point) tabular.Value { return textCell(p.Site) }},
	{"address", func(p centre.Point) tabular.Value { return textCell(p.Address) }},
	{"kind", func(p centre.Point) tabular.Value { return textCell(p.Kind.String()) }},
	{"text", func(p centre.Point) tabular.Value { return textCell(p.Text) }},
	{"unit", func(p centre.Point) tabular.Value { return textCell(p.Unit) }},
	{"value", func(p centre.Point) tabular.Value { return numberCell(p.Value) }},
	{"state", func(p centre.Point) tabular.Value { return optionalCell(p.State) }},
	{"nominal", func(p centre.Point) tabular.Value { return numberCell(p.Nominal) }},
	{"time", func(p centre.Point) tabular.Value { return timeCell(p.Time) }},
	{"quality", func(p centre.Point) tabular.Value { return textCell(p.Quality) }},
	{"flags", func(p centre.Point) tabular.Value { return textCell(strings.Join(p.Flags, " ")) }},
}

func (s *server) points() {
	handle(s, route{method: http.MethodGet, path: "/sites/{site}/points", role: auth.Viewer, summary: "List points", response: listResponse[pointList](s)},
		func(ctx context.Context, in *pointQuery) (*huma.StreamResponse, error) {
			kind, _ := point.ParseKind(in.Kind) // none is 0, which selects all
			points, err := s.centre.Points(ctx, in.Site, centre.PointFilter{Search: in.Search, Kind: kind, Device: in.Device})
			if err == nil && in.table() {
				return asTable(s, in.Format, in.Site+"-points", pointColumns, each(points))
			}
			return asJSON(pointList{points}, err)
		})

	handle(s, route{method: http.MethodGet, path: pointPath, role: auth.Viewer, summary: "Get a point"},
		func(ctx context.Context, in *PointPath) (*answer[centre.Point], error) {
			return reply(s.centre.Point(ctx, in.Site, in.Address))
		})
}

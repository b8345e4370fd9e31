package api

import (
	"context"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/tabular"
)

type overrideQuery struct {
	Format
	Site string `query:"site" doc:"Without it, all of your sites"`
}

var overrideColumns = slices.Concat(pointColumns, []column[centre.Point]{
	{"by", func(p centre.Point) tabular.Value { return textCell(p.Override.By) }},
	{"since", func(p centre.Point) tabular.Value { return timeCell(&p.Override.Since) }},
	{"until", func(p centre.Point) tabular.Value { return timeCell(p.Override.Until) }},
})

func (s *server) overrides() {
	handle(s, route{method: http.MethodGet, path: "/overrides", role: auth.Viewer, summary: "List overridden points", response: listResponse[pointList](s)},
		func(ctx context.Context, in *overrideQuery) (*huma.StreamResponse, error) {
			points, err := s.centre.Overrides(ctx, in.Site)
			if err == nil && in.table() {
				return asTable(s, in.Format, "overrides", overrideColumns, each(points))
			}
			return asJSON(pointList{points}, err)
		})

	handle(s, route{
		method: http.MethodDelete, path: pointPath + "/override", role: auth.Operator, summary: "Release an override",
		description: "The point goes back to what its program wants now.",
	}, func(ctx context.Context, in *PointPath) (*nothing, error) {
		return nil, s.centre.Release(ctx, in.Site, in.Address)
	})
}

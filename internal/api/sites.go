package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

type siteList struct {
	Sites []centre.Site `json:"sites"`
}

type deviceList struct {
	Devices []centre.Device `json:"devices"`
}

var siteColumns = []column[centre.Site]{
	{"id", func(s centre.Site) tabular.Value { return textCell(s.ID) }},
	{"name", func(s centre.Site) tabular.Value { return textCell(s.Name) }},
	{"timezone", func(s centre.Site) tabular.Value { return textCell(s.Timezone) }},
	{"points", func(s centre.Site) tabular.Value { return tabular.Number(float64(s.Points)) }},
	{"open_alarms", func(s centre.Site) tabular.Value { return tabular.Number(float64(s.Alarms.Open)) }},
}

var deviceColumns = []column[centre.Device]{
	{"id", func(d centre.Device) tabular.Value { return textCell(d.ID) }},
	{"driver", func(d centre.Device) tabular.Value { return textCell(d.Driver) }},
	{"state", func(d centre.Device) tabular.Value { return textCell(d.State) }},
	{"since", func(d centre.Device) tabular.Value { return timeCell(&d.Since) }},
	{"reason", func(d centre.Device) tabular.Value { return textCell(d.Reason) }},
}

func (s *server) sites() {
	handle(s, route{method: http.MethodGet, path: "/sites", role: auth.Viewer, summary: "List sites", response: listResponse[siteList](s)},
		func(ctx context.Context, in *struct{ Format }) (*huma.StreamResponse, error) {
			sites, err := s.centre.Sites(ctx)
			if err == nil && in.table() {
				return asTable(s, in.Format, "sites", siteColumns, each(sites))
			}
			return asJSON(siteList{sites}, err)
		})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}", role: auth.Viewer, summary: "Get a site document"},
		func(ctx context.Context, in *SitePath) (*answer[*site.Document], error) {
			return reply(s.centre.Document(ctx, in.Site))
		})

	handle(s, route{
		method: http.MethodPut, path: "/sites/{site}", role: auth.Engineer, summary: "Save a site document",
		description: "It takes effect at once. A wrong one is refused whole, with every mistake listed.",
		body:        documentBody[site.Document](s),
	}, func(ctx context.Context, in *SiteChangeBody) (*answer[*site.Document], error) {
		data, err := in.read(document.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveSiteOn(ctx, in.basis(), data))
	})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/devices", role: auth.Viewer, summary: "List devices", response: listResponse[deviceList](s)},
		func(ctx context.Context, in *struct {
			SitePath
			Format
		}) (*huma.StreamResponse, error) {
			devices, err := s.centre.Devices(ctx, in.Site)
			if err == nil && in.table() {
				return asTable(s, in.Format, in.Site+"-devices", deviceColumns, each(devices))
			}
			return asJSON(deviceList{devices}, err)
		})
}

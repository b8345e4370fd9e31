package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
)

const searchTakes = "The answer may take up to ten minutes. Nothing is stored, and nothing in a device is changed."

func (s *server) discovery() {
	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/device-scans", role: auth.Engineer, summary: "Search for devices",
		description: searchTakes, body: documentBody[site.Search](s),
	}, func(ctx context.Context, in *SiteBody) (*answer[centre.Scan], error) {
		data, err := in.read(maxJSON)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.ScanDevices(ctx, in.Site, data))
	})

	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/devices/{device}/discovery", role: auth.Engineer, summary: "Read a device's points",
		description: searchTakes,
	}, func(ctx context.Context, in *DeviceLine) (*answer[centre.Discovery], error) {
		return reply(s.centre.DiscoverPoints(ctx, in.Site, in.Device))
	})
}

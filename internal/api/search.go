package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
)

type searchQuery struct {
	Words string `query:"q" doc:"Words that must all occur; some may name the site. Up to 200 characters"`
	Near  string `query:"near" doc:"A site whose points come first"`
}

func (s *server) search() {
	handle(s, route{
		method: http.MethodGet, path: "/search", role: auth.Viewer, summary: "Search sites points and alarms",
		description: "Returns up to 25 of each, from all your sites.",
	}, func(ctx context.Context, in *searchQuery) (*answer[centre.Found], error) {
		return reply(s.centre.Search(ctx, in.Words, in.Near))
	})
}

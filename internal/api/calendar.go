package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/program"
)

type calendarQuery struct {
	SitePath
	From string `query:"from" example:"2027-01-01"`
	To   string `query:"to" doc:"Not included" example:"2028-01-01"`
}

func (s *server) calendar() {
	const path = "/sites/{site}/calendar"
	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "Get a site's calendar"},
		func(ctx context.Context, in *calendarQuery) (*answer[centre.Calendar], error) {
			return reply(s.centre.Calendar(ctx, in.Site, in.From, in.To))
		})

	for _, action := range []struct {
		path, summary string
		edit          func(context.Context, string, []byte) error
	}{{"/add", "Add a calendar entry", s.centre.AddCalendarEntry}, {"/remove", "Remove a calendar entry", s.centre.RemoveCalendarEntry}} {
		handle(s, route{method: http.MethodPost, path: path + action.path, role: auth.Operator, summary: action.summary, body: documentBody[program.Entry](s)},
			func(ctx context.Context, in *SiteBody) (*nothing, error) {
				data, err := in.read(1 << 20)
				if err != nil {
					return nil, err
				}
				return nil, action.edit(ctx, in.Site, data)
			})
	}
}

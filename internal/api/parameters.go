package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
)

// Activation says when a change takes effect.
type Activation struct {
	At string `query:"at" doc:"The activation time. Without it, or if it has passed, at once"`
}

type parametersRequest struct {
	PointPath
	Activation
	OwnBody
}

type changeQuery struct {
	SitePath
	Subject string `query:"subject" doc:"A point's address or a program's id"`
}

type changePath struct {
	SitePath
	ID int64 `path:"id"`
}

type changeList struct {
	Changes []centre.Change `json:"changes"`
}

func (s *server) parameters() {
	handle(s, route{method: http.MethodGet, path: pointPath + "/parameters", role: auth.Viewer, summary: "Get a point's parameters"},
		func(ctx context.Context, in *PointPath) (*answer[site.Parameters], error) {
			p, err := s.centre.Point(ctx, in.Site, in.Address)
			if err != nil {
				return nil, err
			}
			return reply(p.Config.Parameters(), nil)
		})

	body := documentBody[site.Parameters](s)
	body.Description = "The keys to change; null resets one"
	handle(s, route{
		method: http.MethodPatch, path: pointPath + "/parameters", role: auth.Engineer, summary: "Change a point's parameters",
		description: "The change becomes a revision of the site document.", body: body,
	}, func(ctx context.Context, in *parametersRequest) (*answer[centre.Change], error) {
		patch, err := in.readJSON()
		if err != nil {
			return nil, err
		}
		return reply(s.centre.ChangeParameters(ctx, in.Site, in.Address, patch, in.At))
	})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/changes", role: auth.Viewer, summary: "List planned changes"},
		func(ctx context.Context, in *changeQuery) (*answer[changeList], error) {
			changes, err := s.centre.Changes(ctx, in.Site, in.Subject)
			return reply(changeList{changes}, err)
		})

	handle(s, route{method: http.MethodDelete, path: "/sites/{site}/changes/{id}", role: auth.Engineer, summary: "Cancel a planned change"},
		func(ctx context.Context, in *changePath) (*nothing, error) {
			return nil, s.centre.CancelChange(ctx, in.Site, in.ID)
		})
}

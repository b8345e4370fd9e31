package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
)

type windowQuery struct {
	Paging
	Site    string `query:"site" doc:"Without it, all of your sites"`
	Current bool   `query:"current" doc:"Leave out those that have ended"`
}

type windowList struct {
	Windows []centre.MaintenanceWindow `json:"windows"`
	Next    string                     `json:"next,omitempty"`
}

type windowRequest struct {
	SitePath
	Body centre.WindowPlan
}

type windowPath struct {
	SitePath
	ID int64 `path:"id"`
}

func (s *server) maintenance() {
	handle(s, route{method: http.MethodGet, path: "/maintenance", role: auth.Viewer, summary: "List maintenance windows"},
		func(ctx context.Context, in *windowQuery) (*answer[windowList], error) {
			windows, next, err := s.centre.MaintenanceWindows(ctx, in.Site, in.Current, in.page())
			return reply(windowList{windows, next}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/maintenance", role: auth.Operator, summary: "Plan a maintenance window",
		description: "It lasts up to 31 days, and holds no alarm of the classes danger and intrusion.", status: http.StatusCreated,
	}, func(ctx context.Context, in *windowRequest) (*answer[centre.MaintenanceWindow], error) {
		return reply(s.centre.PlanMaintenance(ctx, in.Site, in.Body))
	})

	handle(s, route{
		method: http.MethodDelete, path: "/sites/{site}/maintenance/{id}", role: auth.Operator, summary: "End a maintenance window",
		description: "Ends it now, or calls it off. Its record stays.",
	}, func(ctx context.Context, in *windowPath) (*answer[centre.MaintenanceWindow], error) {
		return reply(s.centre.EndMaintenance(ctx, in.Site, in.ID))
	})
}

package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/trendview"
)

// TrendViewPath names a saved view of trends.
type TrendViewPath struct {
	SitePath
	ID int64 `path:"id"`
}

type trendViewList struct {
	Views []trendview.View `json:"views"`
}

func (s *server) trendViews() {
	const path = "/sites/{site}/trend-views"

	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "List saved trend views"},
		func(ctx context.Context, in *SitePath) (*answer[trendViewList], error) {
			views, err := s.centre.TrendViews(ctx, in.Site)
			return reply(trendViewList{views}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: path, role: auth.Operator, summary: "Save a trend view", status: http.StatusCreated,
		description: "A name that is taken, or a site's 101st view, gets 409.",
	}, func(ctx context.Context, in *struct {
		SitePath
		Body centre.TrendDraft
	}) (*answer[trendview.View], error) {
		return reply(s.centre.AddTrendView(ctx, in.Site, in.Body))
	})

	handle(s, route{method: http.MethodPut, path: path + "/{id}", role: auth.Operator, summary: "Replace a trend view"},
		func(ctx context.Context, in *struct {
			TrendViewPath
			Body centre.TrendDraft
		}) (*answer[trendview.View], error) {
			return reply(s.centre.ReplaceTrendView(ctx, in.Site, in.ID, in.Body))
		})

	handle(s, route{method: http.MethodDelete, path: path + "/{id}", role: auth.Operator, summary: "Delete a trend view"},
		func(ctx context.Context, in *TrendViewPath) (*nothing, error) {
			return nil, s.centre.DeleteTrendView(ctx, in.Site, in.ID)
		})
}

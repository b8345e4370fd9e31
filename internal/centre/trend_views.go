package centre

import (
	"context"
	"strings"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/trendview"
)

// TrendDraft is a view of trends as a user asks to save it.
type TrendDraft struct {
	Name   string   `json:"name" doc:"Up to 80 characters, and the only one of this name at the site"`
	Points []string `json:"points" doc:"1 to 8 addresses"`
	Range  string   `json:"range,omitempty" doc:"The length of a span that ends now, in s, m, h or d" example:"24h"`
	From   string   `json:"from,omitempty" doc:"With to, in place of range"`
	To     string   `json:"to,omitempty"`
}

// TrendViews returns a site's saved views by name.
func (c *Centre) TrendViews(ctx context.Context, siteID string) ([]trendview.View, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	views, err := c.trendViews.List(ctx, s.Key())
	for i, v := range views {
		views[i] = v.In(s.zone())
	}
	return views, err
}

// AddTrendView saves a new view.
func (c *Centre) AddTrendView(ctx context.Context, siteID string, draft TrendDraft) (trendview.View, error) {
	s, v, err := c.trendViewToSave(ctx, siteID, draft)
	if err != nil {
		return trendview.View{}, err
	}
	v, err = c.trendViews.Add(ctx, s.Key(), v)
	return v.In(s.zone()), err
}

// ReplaceTrendView saves a view in place of another.
func (c *Centre) ReplaceTrendView(ctx context.Context, siteID string, id int64, draft TrendDraft) (trendview.View, error) {
	s, v, err := c.trendViewToSave(ctx, siteID, draft)
	if err != nil {
		return trendview.View{}, err
	}
	v.ID = id
	v, err = c.trendViews.Replace(ctx, s.Key(), v)
	return v.In(s.zone()), err
}

// DeleteTrendView removes a saved view, whoever saved it.
func (c *Centre) DeleteTrendView(ctx context.Context, siteID string, id int64) error {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return err
	}
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	return c.trendViews.Delete(ctx, s.Key(), id)
}

// trendViewToSave returns the view of a draft that is sound, and that the user may save now.
func (c *Centre) trendViewToSave(ctx context.Context, siteID string, draft TrendDraft) (*runningSite, trendview.View, error) {
	v := trendview.View{Name: strings.TrimSpace(draft.Name), Points: draft.Points, Range: draft.Range, SavedBy: auth.From(ctx).Name}
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return nil, v, err
	}
	if v.From, v.To, err = (Span{From: draft.From, To: draft.To}).ends(s.zone()); err != nil {
		return nil, v, err
	}
	if err := v.Check(); err != nil {
		return nil, v, err
	}
	for _, address := range v.Points {
		if _, ok := s.Point(address); !ok {
			return nil, v, fault.New(fault.Invalid, "points: the site has no point %s", document.Quote(address))
		}
	}
	return s, v, c.needDatabase(ctx)
}

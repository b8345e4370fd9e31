// Package meters has a site's tree of meters, each meter's consumption, and the review of readings.
package meters

import (
	"context"
	"net/http"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/sites/{site}/meters", app.Page(p.list))
	router.Get("/sites/{site}/meters/{address}", app.Page(p.meter))
	router.Get("/meters/review", app.Page(p.review))
}

func (p pages) list(r *http.Request) (templ.Component, error) {
	doc, err := p.Centre.Document(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	meters, err := p.Centre.Meters(r.Context(), doc.ID)
	if err != nil {
		return nil, err
	}
	v, err := viewOf(r.URL.Query(), time.Now().In(doc.Zone()))
	shown, paging := ui.Paginate(rowsOf(centre.NestMeters(meters)), r.URL.Query())
	return listPage(doc, shown, paging, v), err
}

func (p pages) meter(r *http.Request) (templ.Component, error) {
	doc, err := p.Centre.Document(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	counter, err := p.Centre.Point(r.Context(), doc.ID, ui.Param(r, "address"))
	if err != nil {
		return nil, err
	}
	if counter.Kind != point.Counter {
		return nil, fault.New(fault.NotFound, "%s is a %s, not a counter", counter.Address, counter.Kind)
	}
	v, err := viewOf(r.URL.Query(), time.Now().In(doc.Zone()))
	return meterPage(doc, counter.Config, v), err
}

func (p pages) review(r *http.Request) (templ.Component, error) {
	siteID := r.URL.Query().Get("site")
	if siteID == "" {
		return reviewPage(nil), nil
	}
	doc, err := p.Centre.Document(r.Context(), siteID)
	return reviewPage(doc), err
}

func operates(ctx context.Context) bool { return auth.From(ctx).Role.Includes(auth.Operator) }

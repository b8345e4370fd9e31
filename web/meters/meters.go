// Package meters has a site's list of meters, and each meter's consumption.
package meters

import (
	"net/http"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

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
}

func (p pages) list(r *http.Request) (templ.Component, error) {
	doc, err := p.Centre.Document(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	counters, err := p.Centre.Points(r.Context(), doc.ID, centre.PointFilter{Kind: point.Counter})
	shown, paging := ui.Paginate(counters, r.URL.Query())
	return listPage(doc, shown, paging), err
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

// Package points has a site's list of points, and each point's page with its trend and command.
package points

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/web/ui"
)

// trendRanges are the spans that a trend offers, as span.js reads them.
var trendRanges = []string{"1h", "6h", "24h", "7d", "30d", "365d"}

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/sites/{site}/points", app.Page(p.list))
	router.Get("/sites/{site}/points/{address}", app.Page(p.point))
}

func (p pages) list(r *http.Request) (templ.Component, error) {
	doc, err := p.Centre.Document(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	query := r.URL.Query()
	kind, _ := point.ParseKind(query.Get("kind")) // none is 0, which selects all
	filter := centre.PointFilter{Search: query.Get("q"), Kind: kind}
	found, err := p.Centre.Points(r.Context(), doc.ID, filter)
	shown, paging := ui.Paginate(found, query)
	return listPage(doc, filter, shown, paging), err
}

func (p pages) point(r *http.Request) (templ.Component, error) {
	doc, err := p.Centre.Document(r.Context(), ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	found, err := p.Centre.Point(r.Context(), doc.ID, ui.Param(r, "address"))
	if err != nil {
		return nil, err
	}
	return pointPage(doc, found.Config), nil
}

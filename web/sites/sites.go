// Package sites has the overview of all sites, the search, and each site's own page.
package sites

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/web/plant"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/", app.Page(p.overview))
	router.Get("/search", app.Page(func(*http.Request) (templ.Component, error) { return searchPage(), nil }))
	router.Get("/sites/{site}", app.Page(p.site))
}

func (p pages) overview(r *http.Request) (templ.Component, error) {
	sites, err := p.Centre.Sites(r.Context())
	return overviewPage(sites), err
}

func (p pages) site(r *http.Request) (templ.Component, error) {
	ctx := r.Context()
	doc, err := p.Centre.Document(ctx, ui.Param(r, "site"))
	if err != nil {
		return nil, err
	}
	drawing, err := plant.Live(r, p.Centre)
	return sitePage(doc, drawing), err
}

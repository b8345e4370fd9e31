// Package sites has the overview of all sites and each site's own page.
package sites

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/", app.Page(p.overview))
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
	all, err := p.Centre.Schematics(ctx, doc.ID)
	if err != nil {
		return nil, err
	}
	var shown *schematic.Schematic
	if id := r.URL.Query().Get("schematic"); id != "" {
		shown, err = p.Centre.Schematic(ctx, doc.ID, id)
	} else if len(all) > 0 {
		shown = all[0]
	}
	return sitePage(doc, all, shown), err
}

func schematicLinks(all []*schematic.Schematic, shown *schematic.Schematic) []ui.Link {
	links := make([]ui.Link, len(all))
	for i, s := range all {
		links[i] = ui.Link{Text: s.Title(), Href: "?schematic=" + s.ID, Current: s.ID == shown.ID}
	}
	return links
}

// Package engineering has the pages on which a site is set up and changed, and its logbook.
//
// Their forms send to the REST API, with the revision that the page shows. So a save that fails leaves
// the page, and what was typed, as it is.
package engineering

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/nodes", app.Page(p.nodes))
	router.Get("/sites/new", app.Page(p.newSite))
	router.Get("/sites/{site}/logbook", app.Page(p.logbook))
	for path, build := range map[string]func(*http.Request, Desk) (templ.Component, error){
		"":           p.settings,
		"/devices":   p.devices,
		"/device":    p.device,
		"/points":    p.points,
		"/point":     p.point,
		"/import":    p.importList,
		"/gateways":  p.gateways,
		"/gateway":   p.gateway,
		"/node":      p.node,
		"/documents": p.documents,
		"/revisions": p.revisions,
	} {
		router.Get("/sites/{site}/engineering"+path, Page(app, build))
	}
}

// tabs is the navigation within a site's engineering. A page of another area joins it with a line here,
// and with Page and Frame.
func (d Desk) tabs(ctx context.Context, current string) []ui.Link {
	tab := func(path, text string) ui.Link {
		return ui.Link{Text: text, Href: d.path(path), Current: path == current}
	}
	return []ui.Link{
		tab("", locale.T(ctx, "engineering.site")),
		tab("/devices", locale.T(ctx, "devices.title")),
		tab("/points", locale.T(ctx, "nav.points")),
		tab("/import", locale.T(ctx, "import.tab")),
		tab("/gateways", locale.T(ctx, "gateways.title")),
		tab("/node", locale.T(ctx, "node.title")),
		tab("/documents", locale.T(ctx, "documents.title")),
		tab("/revisions", locale.T(ctx, "revisions.title")),
	}
}

// Desk is a site as an engineer has it before them.
type Desk struct {
	*site.Document
	Revision int
	drawn    bool // it has a schematic
}

// Page adapts a function that builds a page for the engineers of the site in the request's path.
func Page(app *ui.App, build func(*http.Request, Desk) (templ.Component, error)) http.HandlerFunc {
	return app.Page(func(r *http.Request) (templ.Component, error) {
		doc, revision, err := app.Centre.Draft(r.Context(), ui.Param(r, "site"))
		if err != nil {
			return nil, err
		}
		schematics, err := app.Centre.Schematics(r.Context(), doc.ID)
		if err != nil {
			return nil, err
		}
		return build(r, Desk{doc, revision, len(schematics) > 0})
	})
}

// path returns the address of one of the site's engineering pages, with pairs of name and value as its query.
func (d Desk) path(page string, query ...string) string {
	values := url.Values{}
	for pair := range slices.Chunk(query, 2) {
		if pair[1] != "" {
			values.Set(pair[0], pair[1])
		}
	}
	if page = ui.SitePath(d.ID) + "/engineering" + page; len(values) > 0 {
		return page + "?" + values.Encode()
	}
	return page
}

func (d Desk) proposalPath() string { return ui.SitePath(d.ID) + "/schematics/propose" }

// step is one of the four that lead to a live building.
type step struct {
	text, href string
	done       bool
}

// steps returns the way from a new site to its first schematic. The zero Desk has not begun.
func (d Desk) steps(ctx context.Context) []step {
	steps := []step{
		{text: locale.T(ctx, "start.site")}, {text: locale.T(ctx, "start.device")},
		{text: locale.T(ctx, "start.points")}, {text: locale.T(ctx, "start.schematic")},
	}
	if d.Document != nil {
		steps[0].href, steps[0].done = d.path(""), true
		steps[1].href, steps[1].done = d.path("/device"), len(d.Devices)+len(d.Points) > 0
		steps[2].href, steps[2].done = d.path("/import"), len(d.Points) > 0
		steps[3].href = d.proposalPath()
	}
	return steps
}

func (p pages) newSite(r *http.Request) (templ.Component, error) {
	return newSitePage(), centre.Authorize(r.Context(), auth.Engineer, "")
}

func (p pages) settings(_ *http.Request, d Desk) (templ.Component, error) {
	return settingsPage(d), nil
}

func (p pages) importList(r *http.Request, d Desk) (templ.Component, error) {
	target := r.URL.Query().Get("device")
	if len(d.Devices) == 1 {
		target = d.Devices[0].ID
	}
	protocols, err := p.Centre.Protocols(r.Context())
	browses := map[string]bool{}
	for _, protocol := range protocols {
		browses[protocol.Name] = protocol.Browses
	}
	return importPage(d, target, r.URL.Query().Get("profile"), browses), err
}

func (p pages) documents(r *http.Request, d Desk) (templ.Component, error) {
	files, err := p.Centre.Files(r.Context(), d.ID)
	return documentsPage(d, files), err
}

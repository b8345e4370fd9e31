// Package plant draws schematics as SVG, and has the pages around them: faceplate, replay, proposals and
// editor. A drawing names its points in data attributes; motion.js turns their values into further
// attributes, and schematic.css those into movement.
package plant

import (
	"context"
	"net/http"
	"net/url"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/sites/{site}/points/{address}/faceplate", app.Page(p.faceplate))
	router.Get("/sites/{site}/schematics", app.Page(p.list))
	router.Get("/sites/{site}/schematics/propose", app.Page(p.propose))
	router.Get("/sites/{site}/schematics/{id}/replay", app.Page(p.replay))
	router.Get("/sites/{site}/schematics/{id}/edit", app.Page(p.editSchematic))
	router.Post("/sites/{site}/schematics/{id}/preview", app.Page(p.previewSchematic))
	router.Get("/sites/{site}/schematic-templates/{id}/edit", app.Page(p.editTemplate))
	router.Post("/sites/{site}/schematic-templates/{id}/preview", app.Page(p.previewTemplate))
}

// ViewPath returns the address at which a schematic is shown live.
func ViewPath(site, id string) string { return ui.SitePath(site) + "?schematic=" + url.QueryEscape(id) }

func listPath(site string) string { return ui.SitePath(site) + "/schematics" }

func schematicPath(site, id string) string { return listPath(site) + "/" + url.PathEscape(id) }

func templatePath(site, id string) string {
	return ui.SitePath(site) + "/schematic-templates/" + url.PathEscape(id)
}

// sheetAt returns a sheet of the request's site, as yet without a schematic, for a user with a role.
func sheetAt(r *http.Request, c *centre.Centre, role auth.Role, why purpose) (s sheet, err error) {
	ctx, siteID := r.Context(), ui.Param(r, "site")
	if err = centre.Authorize(ctx, role, siteID); err == nil {
		s.in, err = c.SchematicContext(ctx, siteID)
	}
	if err == nil {
		s.others, err = c.Schematics(ctx, siteID)
	}
	s.purpose = why
	return s, err
}

// Live returns the card with the schematic that a request for a site's page asks for. The page needs
// schematic.js and Styles for it.
func Live(r *http.Request, c *centre.Centre) (templ.Component, error) {
	s, err := sheetAt(r, c, auth.Viewer, operating)
	if err != nil {
		return nil, err
	}
	if id := r.URL.Query().Get("schematic"); id != "" {
		s.Schematic, err = c.Schematic(r.Context(), s.in.Site.ID, id)
	} else if len(s.others) > 0 {
		s.Schematic = s.others[0]
	}
	return liveCard(s), err
}

// Styles returns the style sheets that Live needs, and then a page's own.
func Styles(own ...string) []string {
	return append([]string{"css/schematic.css", "css/point.css", "css/faceplate.css"}, own...)
}

func (s sheet) siblings() []ui.Link {
	links := make([]ui.Link, len(s.others))
	for i, other := range s.others {
		links[i] = ui.Link{Text: other.Title(), Href: "?schematic=" + other.ID, Current: other.ID == s.ID}
	}
	return links
}

func (s sheet) editable(ctx context.Context) bool {
	return auth.From(ctx).May(auth.Engineer, s.in.Site.ID)
}

func (p pages) faceplate(r *http.Request) (templ.Component, error) {
	found, err := p.Centre.Point(r.Context(), ui.Param(r, "site"), ui.Param(r, "address"))
	return faceplate(found.Site, found.Config), err
}

func (p pages) replay(r *http.Request) (templ.Component, error) {
	s, err := sheetAt(r, p.Centre, auth.Viewer, replaying)
	if err == nil {
		s.Schematic, err = p.Centre.Schematic(r.Context(), s.in.Site.ID, ui.Param(r, "id"))
	}
	return replayPage(s), err
}

func (p pages) propose(r *http.Request) (templ.Component, error) {
	s, err := sheetAt(r, p.Centre, auth.Engineer, previewing)
	if err != nil {
		return nil, err
	}
	proposals, err := p.Centre.ProposeSchematics(r.Context(), s.in.Site.ID, locale.From(r.Context()).Code)
	return proposePage(s, proposals), err
}

func (s sheet) with(drawn *schematic.Schematic) sheet {
	s.Schematic = drawn
	return s
}

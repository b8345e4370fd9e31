// Package alarms has the list of alarms and each alarm's page.
package alarms

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// Selection says which alarms a List shows, of the page's site or else of all.
type Selection struct {
	Open  bool   // only those that are active or not yet acknowledged
	Point string // only those of this point
	ID    int64  // only this one
}

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get("/alarms", app.Page(p.list))
	router.Get("/alarms/{id}", app.Page(p.alarm))
}

func (p pages) list(r *http.Request) (templ.Component, error) {
	ctx, query := r.Context(), r.URL.Query()
	sites, err := p.Centre.Sites(ctx)
	var doc *site.Document
	if id := query.Get("site"); id != "" && err == nil {
		doc, err = p.Centre.Document(ctx, id)
	}
	return listPage(doc, sites, query.Get("show") != "all"), err
}

func (p pages) alarm(r *http.Request) (templ.Component, error) {
	id, err := strconv.ParseInt(ui.Param(r, "id"), 10, 64)
	if err != nil {
		return nil, fault.New(fault.NotFound, "there is no alarm %s", document.Quote(ui.Param(r, "id")))
	}
	a, _, err := p.Centre.Alarm(r.Context(), id)
	if err != nil {
		return nil, err
	}
	var doc *site.Document // an alarm of the centre itself has none
	if a.Site != "" {
		doc, err = p.Centre.Document(r.Context(), a.Site)
	}
	return alarmPage(doc, a), err
}

func scopeLinks(ctx context.Context, doc *site.Document, open bool) []ui.Link {
	link := func(show string) string {
		query := url.Values{"show": {show}}
		if doc != nil {
			query.Set("site", doc.ID)
		}
		return "?" + query.Encode()
	}
	return []ui.Link{
		{Text: locale.T(ctx, "alarms.open"), Href: link("open"), Current: open},
		{Text: locale.T(ctx, "alarms.all"), Href: link("all"), Current: !open},
	}
}

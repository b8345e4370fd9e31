// Package alarms has the list of alarms, each alarm's page, the journal, the figures and the maintenance
// windows.
package alarms

import (
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/ui"
)

const (
	listPath        = "/alarms"
	journalPath     = "/alarms/journal"
	figuresPath     = "/alarms/figures"
	maintenancePath = "/alarms/maintenance"
)

// Selection says which alarms a List shows, of the page's site or else of all.
type Selection struct {
	Open     bool   // only those that are active or not yet acknowledged; without an Assignee, none that is held
	Held     bool   // only those that are held
	Assignee string // only those assigned to this user
	Point    string // only those of this point
	ID       int64  // only this one
	Picking  bool   // many can be picked and acknowledged at once
}

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	router.Get(listPath, p.framed(listPage))
	router.Get(journalPath, p.framed(journalPage))
	router.Get(figuresPath, p.framed(figuresPage))
	router.Get(maintenancePath, p.framed(maintenancePage))
	router.Get("/alarms/{id}", app.Page(p.alarm))
}

// framed serves a page about the site that its query names, or else about all.
func (p pages) framed(page func(view) templ.Component) http.HandlerFunc {
	return p.Page(func(r *http.Request) (_ templ.Component, err error) {
		v := view{path: r.URL.Path, query: r.URL.Query()}
		v.sites, err = p.Centre.Sites(r.Context())
		if id := v.query.Get("site"); id != "" && err == nil {
			v.doc, err = p.Centre.Document(r.Context(), id)
		}
		return page(v), err
	})
}

// detail is what an alarm's own page shows.
type detail struct {
	centre.Alarm
	doc       *site.Document // nil for an alarm of the centre itself
	assignees []string
}

func (p pages) alarm(r *http.Request) (templ.Component, error) {
	id, err := strconv.ParseInt(ui.Param(r, "id"), 10, 64)
	if err != nil {
		return nil, fault.New(fault.NotFound, "there is no alarm %s", document.Quote(ui.Param(r, "id")))
	}
	ctx := r.Context()
	var d detail
	d.Alarm, _, err = p.Centre.Alarm(ctx, id)
	if err == nil && d.Site != "" {
		d.doc, err = p.Centre.Document(ctx, d.Site)
	}
	if err == nil && operates(ctx) {
		d.assignees, err = p.Centre.Assignees(ctx, id)
	}
	return alarmPage(d), err
}

func (d detail) page() ui.Page {
	page := ui.Page{Title: d.Facts.Subject, Section: ui.Alarms, Site: d.doc, Scripts: []string{"alarms.js", "alarm-events.js"}, Styles: styles()}
	if len(d.Facts.Points) > 0 {
		page.Scripts = append(page.Scripts, "alarm-finding.js")
		page.Styles = append(page.Styles, "lib/uplot/uPlot.min.css", "css/point.css")
	}
	return page
}

// pointTitle falls back on the address of a point that the site no longer has.
func (d detail) pointTitle(address string) string {
	if i := slices.IndexFunc(d.doc.Points, func(p site.Point) bool { return p.Address == address }); i >= 0 {
		return d.doc.Points[i].Title()
	}
	return address
}

func styles() []string { return []string{"css/alarms.css", "css/alarm-pages.css"} }

func operates(ctx context.Context) bool { return auth.From(ctx).Role.Includes(auth.Operator) }

// Package calendar has a site's calendar, by month and by year.
package calendar

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

const monthLayout = "2006-01"

// Routes adds the page.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/sites/{site}/calendar", app.Page(func(r *http.Request) (templ.Component, error) {
		doc, err := app.Centre.Document(r.Context(), ui.Param(r, "site"))
		if err != nil {
			return nil, err
		}
		v, err := viewOf(r.URL.Query(), time.Now().In(doc.Zone()))
		return page(doc, v), err
	}))
}

// view is the month, or the year around it, that the page shows.
type view struct {
	name  string
	month time.Time // its first day
}

func viewOf(query url.Values, now time.Time) (view, error) {
	name := cmp.Or(query.Get("view"), "month")
	if name != "month" && name != "year" {
		return view{}, fault.New(fault.Invalid, "view: write month or year")
	}
	month, err := time.Parse(monthLayout, cmp.Or(query.Get("at"), now.Format(monthLayout)))
	if err != nil || month.Year() < 1970 || month.Year() > 9000 {
		return view{}, fault.New(fault.Invalid, "at: write a month such as 2027-01")
	}
	return view{name, month}, nil
}

func (v view) link() string { return "?view=" + v.name + "&at=" + v.month.Format(monthLayout) }

// step returns the address of the view so many months or years later.
func (v view) step(by int) string {
	if v.name == "year" {
		by *= 12
	}
	return view{v.name, v.month.AddDate(0, by, 0)}.link()
}

func (v view) links(ctx context.Context) []ui.Link {
	return []ui.Link{
		{Text: locale.T(ctx, "step.month"), Href: view{"month", v.month}.link(), Current: v.name == "month"},
		{Text: locale.T(ctx, "step.year"), Href: view{"year", v.month}.link(), Current: v.name == "year"},
	}
}

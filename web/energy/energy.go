// Package energy has the energy pages of a site and of the city, the monthly report, and the page on which
// meters are read by hand. Their figures are of days that have ended, so the server renders them.
package energy

import (
	"net/http"
	"slices"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/ui"
)

type pages struct{ *ui.App }

// Routes adds the pages.
func Routes(router chi.Router, app *ui.App) {
	p := pages{app}
	for _, base := range []string{"/energy", "/sites/{site}/energy"} {
		router.Get(base, p.page(overviewTab, p.overview))
		router.Get(base+reportTab, p.page(reportTab, p.report))
	}
	router.Get("/energy"+rankingTab, p.page(rankingTab, p.ranking))
	router.Get("/energy"+weatherTab, p.page(weatherTab, p.weather))
	router.Get("/sites/{site}/energy"+loadTab, p.page(loadTab, p.load))
	router.Get("/sites/{site}/energy"+temperatureTab, p.page(temperatureTab, p.temperature))
	router.Get("/sites/{site}/energy"+readTab, p.page(readTab, p.read))
}

// page adapts a function that builds a page from the view that its address asks for.
func (p pages) page(tab string, build func(*http.Request, view) (templ.Component, error)) http.HandlerFunc {
	return p.Page(func(r *http.Request) (_ templ.Component, err error) {
		var doc *site.Document
		if id := ui.Param(r, "site"); id != "" {
			if doc, err = p.Centre.Document(r.Context(), id); err != nil {
				return nil, err
			}
		}
		v, err := viewOf(doc, tab, r.URL.Query(), time.Now())
		if err != nil {
			return nil, err
		}
		return build(r, v)
	})
}

func (p pages) overview(r *http.Request, v view) (templ.Component, error) {
	accounts, err := p.Centre.Energy(r.Context(), v.siteID(), v.period)
	if err != nil {
		return nil, err
	}
	return overviewPage(v, accounts.Report()), nil
}

func (p pages) ranking(r *http.Request, v view) (templ.Component, error) {
	accounts, err := p.Centre.Energy(r.Context(), "", v.period)
	use := energy.Use(v.query.Get("use"))
	if !slices.Contains(energy.Uses(), use) {
		use = energy.Heating
	}
	return rankingPage(v, use, accounts.Ranking(use)), err
}

func (p pages) report(r *http.Request, v view) (templ.Component, error) {
	month, err := p.Centre.Energy(r.Context(), v.siteID(), v.period)
	if err != nil {
		return nil, err
	}
	year, err := p.Centre.Energy(r.Context(), v.siteID(), energy.Period{Year: v.period.Year})
	if err != nil {
		return nil, err
	}
	return reportPage(v, month, month.Report(), year.Report()), nil
}

func (p pages) weather(r *http.Request, v view) (templ.Component, error) {
	stations, err := p.Centre.WeatherStations(r.Context())
	return weatherPage(v, stations, auth.From(r.Context()).May(auth.Engineer, auth.AllSites)), err
}

func (p pages) load(r *http.Request, v view) (templ.Component, error) {
	kinds, err := p.kinds(r, v)
	return loadPage(v, kinds, v.kindAmong(kinds, func(k energy.Kind) bool { return k.Medium == site.Electricity })), err
}

func (p pages) temperature(r *http.Request, v view) (templ.Component, error) {
	kinds, err := p.kinds(r, v)
	if err != nil {
		return nil, err
	}
	accounts, err := p.Centre.Energy(r.Context(), v.siteID(), v.period)
	if err != nil {
		return nil, err
	}
	kind := v.kindAmong(kinds, energy.Kind.Heats)
	return temperaturePage(v, kinds, kind, slices.DeleteFunc(accounts.Days(), func(d energy.Day) bool {
		return d.Kind != kind || !d.Consumption.Complete || d.Temperature == nil
	})), nil
}

// kinds returns what the site's main meters count.
func (p pages) kinds(r *http.Request, v view) (kinds []energy.Kind, err error) {
	meters, err := p.Centre.Meters(r.Context(), v.siteID())
	for _, m := range centre.NestMeters(meters) {
		if kind, _ := energy.KindOf(m.Medium, m.Unit); m.Main && !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return kinds, err
}

func (p pages) read(r *http.Request, v view) (templ.Component, error) {
	if err := centre.Authorize(r.Context(), auth.Operator, v.siteID()); err != nil {
		return nil, err
	}
	shown, paging := ui.Paginate(handMeters(v.site), v.query)
	return readPage(v, shown, paging), nil
}

func handMeters(doc *site.Document) (meters []*site.Point) {
	for i := range doc.Points {
		if p := &doc.Points[i]; centre.ReadByHand(p) {
			meters = append(meters, p)
		}
	}
	return meters
}

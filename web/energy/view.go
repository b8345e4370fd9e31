package energy

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// The tabs, as the ends of their paths.
const (
	overviewTab    = ""
	rankingTab     = "/ranking"
	loadTab        = "/load"
	temperatureTab = "/temperature"
	reportTab      = "/report"
	weatherTab     = "/weather"
	readTab        = "/read"
)

// view is what the address bar asks for.
type view struct {
	site   *site.Document // nil: the city
	tab    string
	query  url.Values
	period energy.Period
	now    time.Time
}

func viewOf(doc *site.Document, tab string, query url.Values, now time.Time) (v view, err error) {
	if doc != nil {
		now = now.In(doc.Zone())
	}
	v = view{site: doc, tab: tab, query: query, now: now, period: energy.Period{Year: now.AddDate(0, 0, -1).Year()}}
	if text := query.Get("period"); text != "" {
		if v.period, err = energy.ParsePeriod(text); err != nil {
			return v, fault.New(fault.Invalid, "period: %v", err)
		}
	}
	if tab == reportTab && v.period.Month == 0 {
		if v.period = v.latestMonth(); v.period == v.thisMonth() {
			v.period = v.period.Add(-1)
		}
	}
	return v, nil
}

func (v view) thisMonth() energy.Period {
	return energy.Period{Year: v.now.Year(), Month: v.now.Month()}
}

// latestMonth returns the last month of the view's year that has begun.
func (v view) latestMonth() energy.Period {
	if v.period.Year == v.now.Year() {
		return v.thisMonth()
	}
	return energy.Period{Year: v.period.Year, Month: time.December}
}

// running reports whether the period has yet to end.
func (v view) running() bool { return v.period.Days().To > calendar.NewDate(v.now.Date()) }

func (v view) siteID() string {
	if v.site == nil {
		return ""
	}
	return v.site.ID
}

func (v view) base() string {
	if v.site == nil {
		return "/energy"
	}
	return ui.SitePath(v.site.ID) + "/energy"
}

// with returns the view's address with other values, given as pairs of name and value.
func (v view) with(pairs ...string) string {
	query := maps.Clone(v.query)
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(pair[0], pair[1])
	}
	return v.base() + v.tab + "?" + query.Encode()
}

// step returns the address of the period n further on, or "" if that has not begun.
func (v view) step(n int) string {
	other := v.period.Add(n)
	if other.Days().From > calendar.NewDate(v.now.Date()) {
		return ""
	}
	return v.with("period", other.String())
}

// download returns the address of a table in the API, below the view's base.
func (v view) download(ctx context.Context, path, format string) string {
	query := url.Values{"period": {v.period.String()}, "format": {format}}
	if use := energy.Use(v.query.Get("use")); slices.Contains(energy.Uses(), use) {
		query.Set("use", string(use))
	}
	if locale.From(ctx).Code == "de" {
		query.Set("style", "excel-de")
	}
	return "/api/v1" + v.base() + path + "?" + query.Encode()
}

func (v view) page(ctx context.Context, scripts ...string) ui.Page {
	tabs := v.tabs(ctx)
	title := tabs[max(0, slices.IndexFunc(tabs, func(l ui.Link) bool { return l.Current }))].Text
	page := ui.Page{Title: locale.T(ctx, "nav.energy") + " · " + title, Section: ui.Energy, Site: v.site, Scripts: scripts, Styles: []string{"css/energy.css"}}
	switch v.tab {
	case readTab:
		page.Styles = append(page.Styles, "css/hand.css")
	case reportTab:
		page.Styles = append(page.Styles, "css/energy-report.css")
	case loadTab:
		page.Styles = append(page.Styles, "lib/uplot/uPlot.min.css")
	}
	return page
}

func (v view) tabs(ctx context.Context) (links []ui.Link) {
	add := func(tab, text string) {
		href := v.base() + tab
		if v.query.Has("period") {
			href += "?period=" + v.period.String()
		}
		links = append(links, ui.Link{Text: text, Href: href, Current: tab == v.tab})
	}
	add(overviewTab, locale.T(ctx, "energy.overview"))
	if v.site == nil {
		add(rankingTab, locale.T(ctx, "energy.ranking"))
		add(reportTab, locale.T(ctx, "energy.report"))
		add(weatherTab, locale.T(ctx, "energy.weather"))
		return links
	}
	add(loadTab, locale.T(ctx, "energy.load"))
	add(temperatureTab, locale.T(ctx, "energy.weather"))
	add(reportTab, locale.T(ctx, "energy.report"))
	if auth.From(ctx).Role.Includes(auth.Operator) {
		add(readTab, locale.T(ctx, "energy.read"))
	}
	return links
}

func (v view) lengths(ctx context.Context) []ui.Link {
	month := v.period
	if month.Month == 0 {
		month = v.latestMonth()
	}
	return []ui.Link{
		{Text: locale.T(ctx, "energy.month"), Href: v.with("period", month.String()), Current: v.period.Month != 0},
		{Text: locale.T(ctx, "energy.year"), Href: v.with("period", energy.Period{Year: v.period.Year}.String()), Current: v.period.Month == 0},
	}
}

func (v view) useLinks(ctx context.Context, current energy.Use) (links []ui.Link) {
	for _, use := range energy.Uses() {
		links = append(links, ui.Link{Text: useName(ctx, use), Href: v.with("use", string(use)), Current: use == current})
	}
	return links
}

func (v view) kindLinks(ctx context.Context, kinds []energy.Kind, current energy.Kind) (links []ui.Link) {
	for _, kind := range kinds {
		links = append(links, ui.Link{Text: kindName(ctx, kind), Href: v.with("medium", string(kind.Medium), "unit", kind.Unit), Current: kind == current})
	}
	return links
}

// kindAmong returns the kind that is asked for, or else the first that is preferred, or else the first.
func (v view) kindAmong(kinds []energy.Kind, preferred func(energy.Kind) bool) energy.Kind {
	asked := func(k energy.Kind) bool {
		return string(k.Medium) == v.query.Get("medium") && k.Unit == cmp.Or(v.query.Get("unit"), k.Unit)
	}
	for _, fits := range []func(energy.Kind) bool{asked, preferred, func(energy.Kind) bool { return true }} {
		if i := slices.IndexFunc(kinds, fits); i >= 0 {
			return kinds[i]
		}
	}
	return energy.Kind{}
}

package meters

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// steps are the lengths of a bar.
var steps = []string{"15m", "1h", "day", "week", "month", "year"}

// view is the period that a meter's page shows. Its days are dates on the site's calendar, held as
// midnight UTC so that no change of the clock can shift them.
type view struct {
	step     string
	at       time.Time // a day in the period
	from, to time.Time // to is the day after the last
	today    time.Time
}

func viewOf(query url.Values, now time.Time) (view, error) {
	v := view{step: cmp.Or(query.Get("step"), "day"), today: date(now.Date())}
	if !slices.Contains(steps, v.step) {
		return v, fault.New(fault.Invalid, "step: %s", document.Suggest(v.step, steps))
	}
	var err error
	if v.at, err = time.Parse(time.DateOnly, cmp.Or(query.Get("at"), iso(v.today))); err != nil {
		return v, fault.New(fault.Invalid, "at: write a date such as 2026-01-31")
	}
	switch year, month, _ := v.at.Date(); v.step {
	case "day":
		v.from, v.to = date(year, month, 1), date(year, month+1, 1)
	case "week":
		v.to = v.at.AddDate(0, 0, 7-(int(v.at.Weekday())+6)%7)
		v.from = v.to.AddDate(0, 0, -13*7)
	case "month":
		v.from, v.to = date(year, 1, 1), date(year+1, 1, 1)
	case "year":
		v.from, v.to = date(year-4, 1, 1), date(year+1, 1, 1)
	default:
		v.from, v.to = v.at, v.at.AddDate(0, 0, 1)
	}
	return v, nil
}

func (v view) previous() string { return link(v.step, v.from.AddDate(0, 0, -1)) }

// next returns the address of the following period, or "" if that has not begun.
func (v view) next() string {
	switch {
	case v.to.After(v.today):
		return ""
	case v.step == "week":
		return link(v.step, v.to.AddDate(0, 0, 12*7))
	case v.step == "year":
		return link(v.step, v.to.AddDate(4, 0, 0))
	default:
		return link(v.step, v.to)
	}
}

// workbookURL returns where the period's figures of all a site's meters can be downloaded.
func (v view) workbookURL(siteID string) string {
	return "/api/v1/consumption?" + url.Values{"site": {siteID}, "from": {iso(v.from)}, "to": {iso(v.to)}, "step": {v.step}, "format": {"xlsx"}}.Encode()
}

func (v view) stepLinks(ctx context.Context) []ui.Link {
	links := make([]ui.Link, len(steps))
	for i, step := range steps {
		links[i] = ui.Link{Text: locale.T(ctx, "step."+step), Href: link(step, v.at), Current: step == v.step}
	}
	return links
}

// periodLinks offer the tree of meters a month or a year, which are the periods of the steps day and month.
func (v view) periodLinks(ctx context.Context) []ui.Link {
	return []ui.Link{
		{Text: locale.T(ctx, "step.month"), Href: link("day", v.at), Current: v.step == "day"},
		{Text: locale.T(ctx, "step.year"), Href: link("month", v.at), Current: v.step == "month"},
	}
}

func link(step string, at time.Time) string { return "?step=" + step + "&at=" + iso(at) }

func iso(day time.Time) string { return day.Format(time.DateOnly) }

func date(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

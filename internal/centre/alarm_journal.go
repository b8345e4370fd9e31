package centre

import (
	"cmp"
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	maxJournalPage = 1000
	// maxFiguresSpan bounds the figures' intervals to some 53,000.
	maxFiguresSpan     = 366 * 24 * time.Hour
	defaultFiguresSpan = 7 * 24 * time.Hour
)

// JournalEntry is an event with the alarm that it happened to.
type JournalEntry struct {
	ID       int64  `json:"id"`
	Alarm    int64  `json:"alarm"`
	Site     string `json:"site"`
	SiteName string `json:"site_name"`
	record.Cause
	Class record.Class `json:"class"`
	alarm.Event
}

// JournalFilter selects events. A field that is empty selects all.
type JournalFilter struct {
	Site, Point string
	Class       record.Class
	Priority    record.Priority
	Kind        alarm.EventKind
	Actor       string
	From, To    string
	Text        string
}

// AlarmJournal returns events across alarms, the last recorded first, and the cursor of the next page.
func (c *Centre) AlarmJournal(ctx context.Context, filter JournalFilter, page Page) ([]JournalEntry, string, error) {
	places, err := c.visiblePlaces(ctx, filter.Site)
	if err != nil {
		return nil, "", err
	}
	before, limit, pageErr := page.read(maxJournalPage)
	from, to, spanErr := Span{From: filter.From, To: filter.To}.ends(places.zone())
	err = cmp.Or(pageErr, spanErr, checkHandling(filter.Class, filter.Priority), checkChoice("kind", filter.Kind, alarm.EventKinds()),
		checkText("point", filter.Point), checkText("actor", filter.Actor), checkText("text", filter.Text), c.needDatabase(ctx))
	if err != nil {
		return nil, "", err
	}
	f := alarm.JournalFilter{
		Sites: places.keys(), Point: filter.Point, Class: filter.Class, Priority: filter.Priority, Kind: filter.Kind,
		Actor: filter.Actor, Text: filter.Text, From: from, To: to, Before: before, Limit: limit + 1,
	}
	found, err := c.alarms.Journal(ctx, f)
	found, next := cut(found, limit, func(e alarm.Entry) int64 { return e.ID })
	entries := make([]JournalEntry, len(found))
	for i, e := range found {
		at := places[e.Site]
		entries[i] = JournalEntry{ID: e.ID, Alarm: e.Alarm, Site: at.id, SiteName: at.name, Cause: e.Of, Class: e.Class, Event: at.event(e.Event)}
	}
	return entries, next, err
}

// Offender is a cause that was raised often.
type Offender struct {
	Site     string `json:"site"`
	SiteName string `json:"site_name"`
	record.Cause
	Subject string `json:"subject"`
	Alarm   int64  `json:"alarm" doc:"Its last in the span"`
	Raised  int    `json:"raised" doc:"Held or not"`
}

// AlarmFigures tell how well the alarms of a span served their operators.
type AlarmFigures struct {
	From          time.Time      `json:"from"`
	To            time.Time      `json:"to"`
	Raised        int            `json:"raised" doc:"Without those that were held"`
	Held          int            `json:"held"`
	Rate          float64        `json:"per_ten_minutes" doc:"The mean of raised over the span"`
	Peak          int            `json:"peak" doc:"The most raised in one interval"`
	Intervals     []alarm.Count  `json:"intervals" doc:"Each ten minutes that had any alarms"`
	Floods        []alarm.Count  `json:"floods" doc:"Each run of intervals with more than 10 raised"`
	Worst         []Offender     `json:"worst" doc:"The ten causes raised most often"`
	Standing      []Alarm        `json:"standing" doc:"The oldest 100 that have now been active for over 24 hours"`
	StandingCount int            `json:"standing_count"`
	Response      alarm.Response `json:"time_to_acknowledge"`
}

// AlarmFigures returns the figures of a site, or with "" of all the user's sites. The span defaults to
// the last week, and ends now at the latest.
func (c *Centre) AlarmFigures(ctx context.Context, siteID string, span Span) (AlarmFigures, error) {
	places, err := c.visiblePlaces(ctx, siteID)
	if err != nil {
		return AlarmFigures{}, err
	}
	zone, now := places.zone(), time.Now()
	start, end, err := span.bounds(zone)
	if err = cmp.Or(err, c.needDatabase(ctx)); err != nil {
		return AlarmFigures{}, err
	}
	from, to := start.Time(), min(end, point.At(now)+1).Time()
	if span.From == "" {
		from = to.Add(-defaultFiguresSpan)
	}
	if !from.Before(to) || to.Sub(from) > maxFiguresSpan {
		return AlarmFigures{}, fault.New(fault.Invalid, "from: give a time in the past, and up to %d days before to", maxFiguresSpan/(24*time.Hour))
	}
	found, err := c.alarms.Figures(ctx, now, places.keys(), from, to)
	f := AlarmFigures{
		From: from.In(zone), To: to.In(zone), Intervals: found.Intervals, Worst: []Offender{},
		Standing: places.views(found.Standing), StandingCount: found.StandingCount, Response: found.Response,
	}
	for i, n := range found.Intervals {
		f.Intervals[i].From, f.Intervals[i].To = n.From.In(zone), n.To.In(zone)
		f.Raised, f.Held, f.Peak = f.Raised+n.Raised, f.Held+n.Held, max(f.Peak, n.Raised)
	}
	f.Floods, f.Rate = alarm.Floods(f.Intervals), float64(f.Raised)*alarm.RateInterval.Seconds()/to.Sub(from).Seconds()
	for _, o := range found.Worst {
		at := places[o.Site]
		f.Worst = append(f.Worst, Offender{Site: at.id, SiteName: at.name, Cause: o.Cause, Subject: o.Subject, Alarm: o.Alarm, Raised: o.Raised})
	}
	return f, err
}

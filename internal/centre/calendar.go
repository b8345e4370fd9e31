package centre

import (
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
)

// maxDays is the most days that a calendar tells of at once.
const maxDays = 3 * 366

// Calendar is a site's calendar.
type Calendar struct {
	Entries []program.Entry `json:"entries"`
	Shared  []string        `json:"shared" doc:"The shared calendars that the site follows"`
	Days    []calendar.Day  `json:"days" doc:"What each day from from up to to is"`
}

// Calendar returns a site's calendar, and what the days from one date up to another are, if given.
func (c *Centre) Calendar(ctx context.Context, siteID, from, to string) (Calendar, error) {
	doc, err := c.Document(ctx, siteID)
	if err != nil {
		return Calendar{}, err
	}
	view := Calendar{Entries: append([]program.Entry{}, doc.Calendar...), Shared: append([]string{}, doc.Calendars...), Days: []calendar.Day{}}
	if from == "" && to == "" {
		return view, nil
	}
	var first, end calendar.Date
	if first.UnmarshalText([]byte(from)) != nil || end.UnmarshalText([]byte(to)) != nil || end < first || end-first > maxDays {
		return Calendar{}, fault.New(fault.Invalid, "from, to: give two dates such as 2027-01-01, at most %d days apart", maxDays)
	}
	for date := first; date < end; date++ {
		view.Days = append(view.Days, doc.Plan().Calendar.Day(date))
	}
	return view, nil
}

// AddCalendarEntry adds an entry, given in YAML or JSON. Adding one that is there changes nothing.
func (c *Centre) AddCalendarEntry(ctx context.Context, siteID string, data []byte) error {
	return c.editCalendar(ctx, siteID, data, func(entries []program.Entry, entry program.Entry) ([]program.Entry, error) {
		if !slices.Contains(entries, entry) {
			entries = append(entries, entry)
		}
		return entries, nil
	})
}

// RemoveCalendarEntry removes the entry that equals the one given.
func (c *Centre) RemoveCalendarEntry(ctx context.Context, siteID string, data []byte) error {
	return c.editCalendar(ctx, siteID, data, func(entries []program.Entry, entry program.Entry) ([]program.Entry, error) {
		if !slices.Contains(entries, entry) {
			return nil, fault.New(fault.NotFound, "the calendar has no such entry")
		}
		return slices.DeleteFunc(entries, func(e program.Entry) bool { return e == entry }), nil
	})
}

func (c *Centre) editCalendar(ctx context.Context, siteID string, data []byte, edit func([]program.Entry, program.Entry) ([]program.Entry, error)) error {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return err
	}
	entry, report := document.Read[program.Entry](data)
	if err := report.Err(); err != nil {
		return err
	}
	// A booking is carried out like a program's command, so it must not get past what shuts its author out.
	who := auth.From(ctx)
	if p, ok := s.Point(entry.Point); ok && !who.Role.Includes(auth.Engineer) {
		if access := p.Config.Parameters().Access; access.Priority > priorityOf(who.Role) || access.Mode == site.SiteOnly {
			return fault.New(fault.Forbidden, "the role %s may not command %s", who.Role, entry.Point)
		}
	}
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	return c.editSite(ctx, siteID, who.Name, func(doc *site.Document) (*site.Document, error) {
		entries, err := edit(slices.Clone(doc.Calendar), *entry)
		if err != nil {
			return nil, err
		}
		return c.library(auth.Principal{}).WithPrograms(doc, doc.Programs, entries)
	})
}

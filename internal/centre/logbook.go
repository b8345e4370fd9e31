package centre

import (
	"context"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/period"
)

const (
	// MaxLogbookText is the most characters in an entry of a logbook.
	MaxLogbookText = 4000
	// logbookLead is how far ahead an entry's time may be. A phone's clock can be wrong by hours, and
	// its note must not be lost for that.
	logbookLead = 24 * time.Hour
)

// LogbookDraft is an entry as a person sends it.
type LogbookDraft struct {
	Text  string `json:"text" doc:"Up to 4,000 characters"`
	Point string `json:"point,omitempty" doc:"The address of the point that it is about"`
	Time  string `json:"time,omitempty" doc:"When it happened; by default now"`
	Key   string `json:"key,omitempty" maxLength:"128" doc:"Any text that is unique in the site, such as a UUID. An entry sent again with it is stored once"`
}

func (d LogbookDraft) entry(now time.Time, zone *time.Location) (e logbook.Entry, err error) {
	e = logbook.Entry{Time: now, Point: d.Point, Text: strings.TrimSpace(d.Text)}
	switch length := utf8.RuneCountInString(e.Text); {
	case length == 0:
		return e, fault.New(fault.Invalid, "text: the entry is empty")
	case length > MaxLogbookText:
		return e, fault.New(fault.Invalid, "text: it has %d characters; shorten it to %d", length, MaxLogbookText)
	case !storable(d.Text + d.Point + d.Key):
		return e, fault.New(fault.Invalid, "text, point, key: one of them has a character that cannot be stored")
	case d.Time == "":
		return e, nil
	}
	if e.Time, err = period.ParseTime(d.Time, zone); err != nil {
		return e, fault.New(fault.Invalid, "time: %v", err)
	}
	if e.Time.Sub(now) > logbookLead {
		return e, fault.New(fault.Invalid, "time: %s has not come yet", period.Format(e.Time, zone))
	}
	return e, nil
}

// WriteLogbook adds an entry to a site's logbook. fresh is false if its key shows it to be there already.
func (c *Centre) WriteLogbook(ctx context.Context, siteID string, draft LogbookDraft) (stored logbook.Entry, fresh bool, err error) {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return stored, false, err
	}
	entry, err := draft.entry(time.Now(), s.zone())
	if err != nil {
		return stored, false, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return stored, false, err
	}
	if entry.Point != "" { // it may have been removed while the note waited on a phone
		if had, err := c.documents.EverHad(ctx, s.Key(), entry.Point); err != nil {
			return stored, false, err
		} else if !had {
			return stored, false, fault.New(fault.Invalid, "point: site %s has no point %s", siteID, document.Quote(entry.Point))
		}
	}
	entry.By = auth.From(ctx).Name
	stored, fresh, err = c.logs.Write(ctx, s.Key(), entry, draft.Key)
	if err == nil && (stored.Text != entry.Text || stored.Point != entry.Point) {
		err = fault.New(fault.Conflict, "key: another entry has the key %s; give this one its own", document.Quote(draft.Key))
	}
	return entryIn(stored, s.zone()), fresh, err
}

// Logbook returns the entries of a site's logbook, the latest first, and the cursor of the next page.
func (c *Centre) Logbook(ctx context.Context, siteID string, filter logbook.EntryFilter, page Page) ([]logbook.Entry, string, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, "", err
	}
	if !storable(filter.Point + filter.Search) {
		return nil, "", fault.New(fault.Invalid, "point, q: this is not a text")
	}
	after, limit, err := page.read(200)
	if err != nil {
		return nil, "", err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, "", err
	}
	entries, err := c.logs.Entries(ctx, s.Key(), filter, after, limit+1)
	entries, next := cut(entries, limit, func(e logbook.Entry) int64 { return e.ID })
	for i := range entries {
		entries[i] = entryIn(entries[i], s.zone())
	}
	return entries, next, err
}

func entryIn(e logbook.Entry, zone *time.Location) logbook.Entry {
	e.Time, e.StoredAt = e.Time.In(zone), e.StoredAt.In(zone)
	return e
}

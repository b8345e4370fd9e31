package centre

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/ics"
	"github.com/lzh-scada/lzh/internal/library"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	// repeatYears is how far ahead the events of an uploaded calendar are repeated.
	repeatYears = 10
	// calendarPatience is how long reading one may take.
	calendarPatience = 10 * time.Second
)

// SharedCalendar is a calendar that sites can follow.
type SharedCalendar struct {
	Name    string          `json:"name"`
	SavedBy string          `json:"saved_by"`
	SavedAt time.Time       `json:"saved_at"`
	Marks   []calendar.Mark `json:"marks"`
	Sites   []string        `json:"sites" doc:"Those of your sites that follow it"`
}

// SharedCalendars returns the shared calendars by name.
func (c *Centre) SharedCalendars(ctx context.Context) ([]SharedCalendar, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return nil, err
	}
	all := []SharedCalendar{}
	for key, item := range *c.shelf.Load() {
		if key.Kind == library.Calendar {
			all = append(all, SharedCalendar{key.Name, item.SavedBy, item.SavedAt, item.Marks, c.visibleUsersOf(ctx, key)})
		}
	}
	slices.SortFunc(all, func(a, b SharedCalendar) int { return strings.Compare(a.Name, b.Name) })
	return all, nil
}

// CalendarUpload is an iCalendar file with how to take it.
type CalendarUpload struct {
	Data     []byte
	Kind     calendar.Kind // default: vacation
	Timezone string        // in which its times become dates
	Preview  bool          // only read it
}

// SaveSharedCalendar reads an iCalendar file, and unless it is a preview makes it a shared calendar. A
// mistake is a *document.Error.
func (c *Centre) SaveSharedCalendar(ctx context.Context, name string, upload CalendarUpload) (ics.Result, error) {
	if err := Authorize(ctx, auth.Engineer, ""); err != nil {
		return ics.Result{}, err
	}
	zone, err := time.LoadLocation(cmp.Or(upload.Timezone, site.DefaultTimezone))
	if err != nil || zone == time.Local {
		return ics.Result{}, fault.New(fault.Invalid, "timezone: write a name such as Europe/Berlin")
	}
	options := ics.Options{Zone: zone, Kind: cmp.Or(upload.Kind, calendar.Vacation), Until: calendar.NewDate(time.Now().Year()+repeatYears, time.December, 31)}
	if !slices.Contains(calendar.Kinds(), options.Kind) {
		return ics.Result{}, fault.New(fault.Invalid, "day: use one of %v", calendar.Kinds())
	}
	release, err := c.takeUploadSlot(ctx)
	if err != nil {
		return ics.Result{}, err
	}
	defer release()
	reading, cancel := context.WithTimeout(ctx, calendarPatience)
	defer cancel()
	result, err := ics.Read(reading, upload.Data, options)
	if reading.Err() != nil {
		return result, fault.New(fault.TooLarge, "the file's repeats take longer than %s to work out", calendarPatience)
	}
	if err != nil || upload.Preview {
		return result, err
	}
	content, err := json.Marshal(result.Marks)
	if err != nil {
		return result, err
	}
	return result, c.shelve(ctx, library.Item{Key: library.Key{Kind: library.Calendar, Name: name}, Content: content})
}

// DeleteFromLibrary removes a shared calendar or a template that no site uses.
func (c *Centre) DeleteFromLibrary(ctx context.Context, kind library.Kind, name string) error {
	if err := Authorize(ctx, auth.Engineer, ""); err != nil {
		return err
	}
	return c.shelve(ctx, library.Item{Key: library.Key{Kind: kind, Name: name}})
}

// FollowCalendar has a site follow a shared calendar, or stop following it.
func (c *Centre) FollowCalendar(ctx context.Context, siteID, name string, follow bool) error {
	if _, err := c.site(ctx, auth.Engineer, siteID); err != nil {
		return err
	}
	if err := c.needDatabase(ctx); err != nil {
		return err
	}
	return c.editSite(ctx, siteID, auth.From(ctx).Name, func(doc *site.Document) (*site.Document, error) {
		changed := *doc
		if changed.Calendars = slices.DeleteFunc(slices.Clone(doc.Calendars), func(n string) bool { return n == name }); follow {
			changed.Calendars = append(changed.Calendars, name)
		}
		return c.library(auth.Principal{}).WithPrograms(&changed, doc.Programs, doc.Calendar)
	})
}

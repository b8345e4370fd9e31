package centre

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	// MaxAlarms is the length of a page of alarms, and the most that can be acknowledged at once.
	MaxAlarms = 10_000
	// maxEvents is how many of an alarm's last events are shown.
	maxEvents = 1000
)

// Alarm is an alarm as users see it. Its times are in its site's zone.
type Alarm struct {
	ID             int64            `json:"id"`
	Site           string           `json:"site" doc:"Empty for an alarm of the centre itself"`
	SiteName       string           `json:"site_name"`
	Plant          string           `json:"plant"`
	Point          string           `json:"point" doc:"Empty for the alarm of a device"`
	Device         string           `json:"device" doc:"Empty for the alarm of a point"`
	Condition      record.Condition `json:"condition"`
	Text           string           `json:"text" doc:"In English; facts has its parts"`
	Facts          record.Facts     `json:"facts"`
	Severity       record.Severity  `json:"severity" enum:"warning,alarm"`
	Class          record.Class     `json:"class" enum:"danger,intrusion,fault,maintenance"`
	Priority       record.Priority  `json:"priority" enum:"urgent,high,normal,low"`
	Instruction    string           `json:"instruction"`
	Active         bool             `json:"active"`
	Acknowledged   bool             `json:"acknowledged" doc:"Also true for one that was dismissed, whose acknowledged_by is null"`
	AcknowledgedBy *string          `json:"acknowledged_by"`
	AcknowledgedAt *time.Time       `json:"acknowledged_at"`
	Comment        string           `json:"comment" doc:"Given with the acknowledgement"`
	Assignee       string           `json:"assignee"`
	Hold           *alarm.Hold      `json:"hold,omitempty" doc:"Why it does not ask for attention"`
	Count          int              `json:"count" doc:"How often it was raised"`
	RaisedAt       time.Time        `json:"raised_at"`
	LastRaisedAt   time.Time        `json:"last_raised_at"`
	AttentionAt    time.Time        `json:"attention_at" doc:"When it last began to need attention"`
	ClearedAt      *time.Time       `json:"cleared_at"`
}

func alarmOf(at alarmPlace, a alarm.Alarm) Alarm {
	view := Alarm{
		ID: a.ID, Site: at.id, SiteName: at.name, Plant: a.Plant, Point: a.Point, Device: a.Device, Condition: a.Condition,
		Text: a.Text(), Facts: a.Facts, Severity: a.Severity, Class: a.Class, Priority: a.Priority, Instruction: a.Instruction,
		Active: a.Active(), Acknowledged: a.Acknowledged(), AcknowledgedAt: at.local(a.AcknowledgedAt), Comment: a.Comment,
		Assignee: a.Assignee, Count: a.Count, RaisedAt: a.RaisedAt.In(at.zone), LastRaisedAt: a.LastRaisedAt.In(at.zone),
		AttentionAt: a.AttentionAt.In(at.zone), ClearedAt: at.local(a.ClearedAt),
	}
	if a.AcknowledgedBy != "" {
		view.AcknowledgedBy = new(a.AcknowledgedBy)
	}
	if a.Held() {
		view.Hold = new(a.Hold)
		view.Hold.Until = at.local(a.Hold.Until)
	}
	return view
}

// AlarmFilter selects alarms. The zero AlarmFilter selects all of the user's sites.
type AlarmFilter struct {
	Site      string
	Point     string
	Class     record.Class
	Priority  record.Priority
	Mine      bool  // assigned to the user
	Open      *bool // whether active or not yet acknowledged; nil: either
	Held      *bool
	Attention *bool // whether neither acknowledged nor held
	Cause     int64 // the alarm that suppresses them
}

// Alarms returns alarms, newest first, and the cursor of the next page. The open ones can be had while
// the database is away, as they were when it left.
func (c *Centre) Alarms(ctx context.Context, filter AlarmFilter, page Page) ([]Alarm, string, error) {
	places, err := c.visiblePlaces(ctx, filter.Site)
	if err != nil {
		return nil, "", err
	}
	before, limit, err := page.read(MaxAlarms)
	if err = cmp.Or(err, checkText("point", filter.Point), checkHandling(filter.Class, filter.Priority)); err != nil {
		return nil, "", err
	}
	f := alarm.Filter{
		Sites: places.keys(), Point: filter.Point, Class: filter.Class, Priority: filter.Priority, Open: filter.Open,
		Held: filter.Held, Attention: filter.Attention, Cause: filter.Cause, Before: before, Limit: limit + 1,
	}
	if filter.Mine {
		f.Assignee = auth.From(ctx).Name
	}
	var found []alarm.Alarm
	if f.Open != nil && *f.Open || f.Attention != nil && *f.Attention {
		found = c.board.List(f)
	} else if err = c.needDatabase(ctx); err == nil {
		found, err = c.alarms.List(ctx, f)
	}
	found, next := cut(found, limit, func(a alarm.Alarm) int64 { return a.ID })
	return places.views(found), next, err
}

// AlarmTally counts the open alarms of all the user's sites.
func (c *Centre) AlarmTally(ctx context.Context) (alarm.Tally, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return alarm.Tally{}, err
	}
	who := auth.From(ctx)
	var sum alarm.Tally
	for key, tally := range c.board.Tallies() {
		if at, ok := c.placeOf(key); ok && who.Sees(at.scope()) {
			sum = sum.Plus(tally)
		}
	}
	return sum, nil
}

// Alarm returns an alarm with what happened to it, oldest first.
func (c *Centre) Alarm(ctx context.Context, id int64) (Alarm, []alarm.Event, error) {
	places, err := c.placesOfAlarms(ctx, auth.Viewer, id)
	if err != nil {
		return Alarm{}, nil, err
	}
	a, err := c.alarms.Get(ctx, id)
	if err != nil {
		return Alarm{}, nil, err
	}
	at := places[a.Site]
	events, err := c.alarms.Events(ctx, id, maxEvents)
	for i, e := range events {
		events[i] = at.event(e)
	}
	return alarmOf(at, a), events, err
}

func checkHandling(class record.Class, priority record.Priority) error {
	return cmp.Or(checkChoice("class", class, record.Classes()), checkChoice("priority", priority, record.Priorities()))
}

// checkChoice refuses a field that is neither empty nor one of the choices.
func checkChoice[T ~string](field string, value T, choices []T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return fault.New(fault.Invalid, "%s: %s is not one of %v", field, document.Quote(string(value)), choices)
}

// checkText refuses a field that is too long, or that PostgreSQL would not take.
func checkText(field, text string) error {
	if utf8.RuneCountInString(text) > MaxComment || !storable(text) {
		return fault.New(fault.Invalid, "%s: use up to %d characters of text", field, MaxComment)
	}
	return nil
}

// storable reports whether PostgreSQL takes the text.
func storable(text string) bool { return utf8.ValidString(text) && !strings.ContainsRune(text, 0) }

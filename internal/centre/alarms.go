package centre

import (
	"context"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	// MaxComment is the length of a comment, in characters.
	MaxComment = 2000
	// maxEvents is how many of an alarm's last events are shown.
	maxEvents = 1000
)

// Alarm is an alarm as users see it. Its times are in its site's zone.
type Alarm struct {
	ID             int64            `json:"id"`
	Site           string           `json:"site"`
	SiteName       string           `json:"site_name"`
	Point          string           `json:"point" doc:"Empty for the alarm of a device"`
	Device         string           `json:"device" doc:"Empty for the alarm of a point"`
	Condition      record.Condition `json:"condition"`
	Text           string           `json:"text" doc:"In English; facts has its parts"`
	Facts          record.Facts     `json:"facts"`
	Severity       record.Severity  `json:"severity" enum:"warning,alarm"`
	Active         bool             `json:"active"`
	Acknowledged   bool             `json:"acknowledged"`
	AcknowledgedBy *string          `json:"acknowledged_by"`
	AcknowledgedAt *time.Time       `json:"acknowledged_at"`
	Comment        string           `json:"comment" doc:"Given with the acknowledgement"`
	Count          int              `json:"count" doc:"How often it was raised"`
	RaisedAt       time.Time        `json:"raised_at"`
	LastRaisedAt   time.Time        `json:"last_raised_at"`
	ClearedAt      *time.Time       `json:"cleared_at"`
}

func alarmOf(s *runningSite, a alarm.Alarm) Alarm {
	doc := s.document.Load()
	view := Alarm{
		ID: a.ID, Site: s.id, SiteName: doc.Title(), Point: a.Point, Device: a.Device, Condition: a.Condition,
		Text: a.Text(), Facts: a.Facts, Severity: a.Severity, Active: a.Active(), Acknowledged: a.Acknowledged(),
		Comment: a.Comment, Count: a.Count, RaisedAt: a.RaisedAt.In(doc.Zone()), LastRaisedAt: a.LastRaisedAt.In(doc.Zone()),
	}
	if a.Acknowledged() {
		view.AcknowledgedBy, view.AcknowledgedAt = &a.AcknowledgedBy, new(a.AcknowledgedAt.In(doc.Zone()))
	}
	if !a.Active() {
		view.ClearedAt = new(a.ClearedAt.In(doc.Zone()))
	}
	return view
}

// AlarmFilter selects alarms. The zero AlarmFilter selects all of the user's sites.
type AlarmFilter struct {
	Site  string
	Point string
	Open  *bool // whether active or not yet acknowledged; nil: either
}

// Alarms returns alarms, newest first, and the cursor of the next page. The open ones can be had while
// the database is away, as they were when it left.
func (c *Centre) Alarms(ctx context.Context, filter AlarmFilter, page Page) ([]Alarm, string, error) {
	sites, err := c.visibleSites(ctx, filter.Site)
	if err != nil {
		return nil, "", err
	}
	if !storable(filter.Point) {
		return nil, "", fault.New(fault.Invalid, "point: this is not an address")
	}
	before, limit, err := page.read(10_000)
	if err != nil {
		return nil, "", err
	}
	f := alarm.Filter{Point: filter.Point, Open: filter.Open, Before: before, Limit: limit + 1}
	for _, s := range sites {
		f.Sites = append(f.Sites, s.Key())
	}
	var found []alarm.Alarm
	if f.Open != nil && *f.Open {
		found = c.board.List(f)
	} else if err = c.needDatabase(ctx); err == nil {
		found, err = c.alarms.List(ctx, f)
	}
	found, next := cut(found, limit, func(a alarm.Alarm) int64 { return a.ID })
	alarms := make([]Alarm, len(found))
	for i, a := range found {
		alarms[i] = alarmOf(c.sites.withKey(a.Site), a)
	}
	return alarms, next, err
}

// AlarmTally counts the open alarms of all the user's sites.
func (c *Centre) AlarmTally(ctx context.Context) (alarm.Tally, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return alarm.Tally{}, err
	}
	who := auth.From(ctx)
	var sum alarm.Tally
	for key, tally := range c.board.Tallies() {
		if s := c.sites.withKey(key); s != nil && who.Sees(s.id) {
			sum = sum.Plus(tally)
		}
	}
	return sum, nil
}

// Alarm returns an alarm with what happened to it, oldest first.
func (c *Centre) Alarm(ctx context.Context, id int64) (Alarm, []alarm.Event, error) {
	s, a, err := c.alarm(ctx, auth.Viewer, id)
	if err != nil {
		return Alarm{}, nil, err
	}
	events, err := c.alarms.Events(ctx, id, maxEvents)
	for i := range events {
		events[i].Time = events[i].Time.In(s.zone())
	}
	return alarmOf(s, a), events, err
}

// Acknowledge notes that the user has seen an alarm. If somebody has already, that stands.
func (c *Centre) Acknowledge(ctx context.Context, id int64, comment string) (Alarm, error) {
	s, _, err := c.alarm(ctx, auth.Operator, id)
	if err != nil {
		return Alarm{}, err
	}
	if utf8.RuneCountInString(comment) > MaxComment || !storable(comment) {
		return Alarm{}, fault.New(fault.Invalid, "comment: use up to %d characters of text", MaxComment)
	}
	a, err := c.alarms.Acknowledge(ctx, id, time.Now().Truncate(time.Millisecond), auth.From(ctx).Name, comment)
	if err != nil {
		c.board.Doubt()
		return Alarm{}, err
	}
	_ = c.board.Refresh(ctx, id) // if this fails, the board catches up within a second
	return alarmOf(s, a), nil
}

// alarm returns an alarm at whose site the user has the role.
func (c *Centre) alarm(ctx context.Context, role auth.Role, id int64) (*runningSite, alarm.Alarm, error) {
	if err := Authorize(ctx, role, ""); err != nil {
		return nil, alarm.Alarm{}, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, alarm.Alarm{}, err
	}
	a, err := c.alarms.Get(ctx, id)
	if err != nil {
		return nil, alarm.Alarm{}, err
	}
	s := c.sites.withKey(a.Site)
	if s == nil {
		return nil, alarm.Alarm{}, fault.New(fault.NotFound, "the site of alarm %d is not running here", id)
	}
	return s, a, Authorize(ctx, role, s.id)
}

// storable reports whether PostgreSQL takes the text.
func storable(text string) bool { return utf8.ValidString(text) && !strings.ContainsRune(text, 0) }

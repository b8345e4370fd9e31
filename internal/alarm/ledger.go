package alarm

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// subject is a point, a device or a whole site.
type subject struct {
	site          point.SiteKey
	point, device string
}

func subjectOf(site point.SiteKey, c record.Cause) subject { return subject{site, c.Point, c.Device} }

// ledger is what one transaction works on: the alarms that it concerns, and those that may suppress
// them or be suppressed by them. All rules run on it in memory, and it is written back at once.
type ledger struct {
	now     time.Time
	lastID  int64
	alarms  []*Alarm
	byID    map[int64]*Alarm
	current map[subject][]*Alarm // the last alarm of each condition
	windows map[point.SiteKey][]*Window

	changed   map[*Alarm]bool
	dismissed map[*Alarm]HoldReason
	events    []notedEvent
}

type notedEvent struct {
	alarm *Alarm
	Event
}

func newLedger(now time.Time) *ledger {
	return &ledger{
		now: now, byID: map[int64]*Alarm{}, current: map[subject][]*Alarm{}, windows: map[point.SiteKey][]*Window{},
		changed: map[*Alarm]bool{}, dismissed: map[*Alarm]HoldReason{},
	}
}

func (l *ledger) add(a *Alarm) {
	if l.byID[a.ID] != nil {
		return
	}
	l.alarms, l.byID[a.ID] = append(l.alarms, a), a
	if s := subjectOf(a.Site, a.Cause); !a.superseded {
		l.current[s] = append(l.current[s], a)
		slices.SortFunc(l.current[s], oldestFirst)
	}
}

func oldestFirst(a, b *Alarm) int { return cmp.Compare(a.ID, b.ID) }

// note records an event. Unless it brings its own severity and facts, it has the alarm's.
func (l *ledger) note(a *Alarm, e Event) {
	if e.Severity == "" {
		e.Severity, e.Facts = a.Severity, a.Facts
	}
	e.Priority, e.Text = a.Priority, describe(a.Condition, e.Severity, e.Facts)
	l.changed[a], l.events = true, append(l.events, notedEvent{a, e})
}

// report plays an engine's news.
func (l *ledger) report(r Report) {
	s := subjectOf(r.Site, r.Cause)
	var a *Alarm
	if i := slices.IndexFunc(l.current[s], func(a *Alarm) bool { return a.Condition == r.Condition }); i >= 0 {
		a = l.current[s][i]
	}
	if r.Severity != "" && (a == nil || !a.continuedBy(r.Time.Time())) {
		a = l.begin(r, a)
	}
	if a == nil {
		return
	}
	kind := a.apply(r.Alarm, l.now)
	if kind == "" {
		return
	}
	l.note(a, Event{Time: r.Time.Time(), Kind: kind, Severity: r.Severity, Facts: r.Facts, Value: r.Facts.Value})
	switch {
	case kind == EventCleared:
		l.dismiss(a)
	case a.Hold.Reason != HoldShelved:
	case a.Level.Rank() > a.Hold.severity.Rank(): // whoever shelved the warning has not seen this
		l.hold(a, Hold{})
	case kind == EventRaised && a.Count == 1:
		l.note(a, a.Hold.event(EventShelved, l.now))
	}
}

// begin adds a new alarm, which takes over the shelf of the one before it.
func (l *ledger) begin(r Report, before *Alarm) *Alarm {
	l.lastID++
	a := &Alarm{ID: l.lastID, Site: r.Site, Cause: r.Cause}
	if before != nil {
		if before.Hold.Reason == HoldShelved && before.Hold.lastsPast(l.now) {
			a.Hold, before.Hold = before.Hold, Hold{}
		}
		before.superseded, l.changed[before] = true, true
		s := subjectOf(r.Site, r.Cause)
		l.current[s] = slices.DeleteFunc(l.current[s], func(a *Alarm) bool { return a == before })
	}
	l.add(a)
	return a
}

// close reviews the holds, and returns the alarms that have changed, oldest first.
func (l *ledger) close() []*Alarm {
	l.review()
	for i := range l.events {
		if e := &l.events[i]; e.Kind == EventRaised {
			e.Hold = cmp.Or(e.alarm.Hold.Reason, l.dismissed[e.alarm])
		}
	}
	return slices.SortedFunc(maps.Keys(l.changed), oldestFirst)
}

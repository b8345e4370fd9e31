// Package alarm keeps the record of alarms. The engine says when a condition stands; this package
// says what that means to people: what is open, who acknowledged it, and what happened when.
package alarm

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Alarm is one time that a condition needed attention. Being raised, cleared and acknowledged are
// separate facts.
type Alarm struct {
	ID   int64
	Site point.SiteKey
	record.Cause
	// Level is the severity at which the condition stands now, and empty once it is cleared.
	Level record.Severity
	// Severity falls with the level only once the alarm is acknowledged, so that a night's peak is
	// still there in the morning.
	Severity       record.Severity
	Facts          record.Facts
	Count          int // how often it was raised
	RaisedAt       time.Time
	LastRaisedAt   time.Time
	ClearedAt      *time.Time
	AcknowledgedAt *time.Time
	AcknowledgedBy string
	Comment        string
}

// Active reports whether the condition stands.
func (a *Alarm) Active() bool { return a.ClearedAt == nil }

// Acknowledged reports whether somebody has taken note.
func (a *Alarm) Acknowledged() bool { return a.AcknowledgedAt != nil }

// Open reports whether the alarm belongs on the list: it is active or not yet acknowledged.
func (a *Alarm) Open() bool { return a.Active() || !a.Acknowledged() }

// EventKind is what happened to an alarm.
type EventKind string

// What can happen to an alarm.
const (
	EventRaised       EventKind = "raised"
	EventWorsened     EventKind = "worsened"
	EventEased        EventKind = "eased"
	EventCleared      EventKind = "cleared"
	EventAcknowledged EventKind = "acknowledged"
)

// Event is one thing that happened to an alarm.
type Event struct {
	Time     time.Time       `json:"time"`
	Kind     EventKind       `json:"kind"`
	Severity record.Severity `json:"severity,omitempty"`
	Value    *float64        `json:"value,omitempty"`
	Actor    string          `json:"actor,omitempty"`
	Comment  string          `json:"comment,omitempty"`
}

// apply moves an open alarm, or a new one with Count 0, by the engine's news. It returns false if
// that is no news, as when a standing condition is reported again.
func (a *Alarm) apply(news record.Alarm) (Event, bool) {
	at := news.Time.Time()
	event := Event{Time: at, Severity: news.Severity, Value: news.Facts.Value}
	switch {
	case news.Severity == a.Level:
		return Event{}, false
	case news.Severity == "":
		event.Kind, a.ClearedAt = EventCleared, &at
	case a.Level == "":
		if a.Count == 0 {
			a.RaisedAt = at
		}
		a.Count++
		event.Kind, a.LastRaisedAt, a.ClearedAt = EventRaised, at, nil
	case news.Severity.Rank() > a.Level.Rank():
		// Whoever acknowledged the warning has not seen this.
		event.Kind, a.AcknowledgedAt, a.AcknowledgedBy, a.Comment = EventWorsened, nil, "", ""
	default:
		event.Kind = EventEased
	}
	a.Level = news.Severity
	if a.Level != "" && (a.Acknowledged() || a.Level.Rank() >= a.Severity.Rank()) {
		a.Severity, a.Facts = a.Level, news.Facts
	}
	return event, true
}

// acknowledge notes who has seen the alarm. It returns false if somebody has already.
func (a *Alarm) acknowledge(at time.Time, actor, comment string) (Event, bool) {
	if a.Acknowledged() {
		return Event{}, false
	}
	a.AcknowledgedAt, a.AcknowledgedBy, a.Comment = &at, actor, comment
	return Event{Time: at, Kind: EventAcknowledged, Actor: actor, Comment: comment}, true
}

// Text describes the alarm in English.
func (a *Alarm) Text() string {
	f := a.Facts
	amount := func(value *float64) string {
		if value == nil {
			return "?"
		}
		return strings.TrimSpace(strconv.FormatFloat(*value, 'f', -1, 64) + " " + f.Unit)
	}
	var what string
	switch a.Condition {
	case record.ConditionHigh:
		what = fmt.Sprintf("%s is above the %s limit of %s", amount(f.Value), a.Severity, amount(f.Limit))
	case record.ConditionLow:
		what = fmt.Sprintf("%s is below the %s limit of %s", amount(f.Value), a.Severity, amount(f.Limit))
	case record.ConditionPlantFault:
		if what = f.State; what == "" {
			what = "plant fault"
		}
	case record.ConditionSensorFault:
		what = "sensor fault"
	case record.ConditionDeviceLost:
		what = "the device does not answer"
	default:
		what = string(a.Condition)
	}
	if f.Detail != "" {
		what += " (" + f.Detail + ")"
	}
	return f.Subject + ": " + what
}

package alarm

import (
	"time"

	"github.com/lzh-scada/lzh/internal/record"
)

// EventKind is what happened to an alarm.
type EventKind string

// What can happen to an alarm.
const (
	EventRaised       EventKind = "raised"
	EventWorsened     EventKind = "worsened"
	EventEased        EventKind = "eased"
	EventReclassified EventKind = "reclassified" // the site's document now handles it differently
	EventCleared      EventKind = "cleared"
	EventAcknowledged EventKind = "acknowledged"
	EventCommented    EventKind = "commented"
	EventAssigned     EventKind = "assigned"
	EventShelved      EventKind = "shelved"
	EventMaintenance  EventKind = "maintenance"
	EventSuppressed   EventKind = "suppressed"
	EventReleased     EventKind = "released" // from a hold
	// EventDismissed closes an alarm without acknowledgement. It came and went while suppressed or in a
	// maintenance window, and nobody had been shown it.
	EventDismissed EventKind = "dismissed"
)

// EventKinds lists all kinds of event.
func EventKinds() []EventKind {
	return []EventKind{
		EventRaised, EventWorsened, EventEased, EventReclassified, EventCleared, EventAcknowledged, EventCommented,
		EventAssigned, EventShelved, EventMaintenance, EventSuppressed, EventReleased, EventDismissed,
	}
}

// Event is one thing that happened to an alarm. Its severity, priority and facts are as they were then.
type Event struct {
	Time     time.Time       `json:"time"`
	Kind     EventKind       `json:"kind"`
	Severity record.Severity `json:"severity"`
	Priority record.Priority `json:"priority"`
	Text     string          `json:"text" doc:"The alarm in English; facts has its parts"`
	Facts    record.Facts    `json:"facts"`
	Value    *float64        `json:"value,omitempty"`
	Actor    string          `json:"actor,omitempty"`
	Comment  string          `json:"comment,omitempty"`
	Assignee string          `json:"assignee,omitempty" doc:"Of an assignment; none if it was taken back"`
	Hold     HoldReason      `json:"hold,omitempty" doc:"The hold that begins or ends, or under which it was raised or dismissed"`
	Until    *time.Time      `json:"until,omitempty" doc:"The end of that hold"`
	Cause    int64           `json:"cause,omitempty" doc:"The alarm that suppresses it"`
	Waited   *float64        `json:"waited,omitempty" doc:"Seconds from needing attention to this acknowledgement"`

	ReceivedAt *time.Time `json:"received_at,omitempty" doc:"Of a comment that was sent with the time of its writing"`
	requestKey string
}

const eventColumns = `time, kind, severity, priority, text, facts, value, actor, comment, assignee, hold, until, cause, waited,
	received_at, request_key`

// fields are in the order of eventColumns.
func (e *Event) fields() []any {
	return []any{
		&e.Time, &e.Kind, &e.Severity, &e.Priority, &e.Text, &e.Facts, &e.Value, &e.Actor, &e.Comment, &e.Assignee,
		&e.Hold, &e.Until, &e.Cause, &e.Waited, &e.ReceivedAt, &e.requestKey,
	}
}

package notify

import (
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// topic is a cause for alarm. It has at most one open alarm at a time.
type topic struct {
	Site point.SiteKey `json:"site"`
	record.Cause
}

func topicOf(a *alarm.Alarm) topic { return topic{a.Site, a.Cause} }

func (t topic) String() string {
	return fmt.Sprintf("%d %q %q %s", t.Site, t.Point, t.Device, t.Condition)
}

// call is the effort to reach somebody about a topic. It outlasts its alarm for a while, so that a return
// is known as one. Its times are by the centre's clock.
type call struct {
	Topic topic `json:"topic"`

	// The alarm as last seen. Severity and priority are the worst since the call began.
	Alarm    int64            `json:"alarm"`
	Count    int              `json:"count"`
	Severity record.Severity  `json:"severity"`
	Priority record.Priority  `json:"priority"`
	Class    record.Class     `json:"class"`
	Facts    record.Facts     `json:"facts"`
	RaisedAt time.Time        `json:"raised_at"`
	Hold     alarm.HoldReason `json:"hold,omitempty"`
	Answered bool             `json:"answered,omitempty"` // acknowledged
	Stands   bool             `json:"stands,omitempty"`
	MovedAt  time.Time        `json:"moved_at"` // when it last came or went

	Kind      Kind                `json:"kind"`                // of the first message
	Since     time.Time           `json:"since"`               // from when the rules' delays run
	NotBefore time.Time           `json:"not_before,omitzero"` // the end of the quiet time
	Rules     map[string]progress `json:"rules,omitempty"`
	Reached   map[string]int      `json:"reached,omitempty"` // by receiver, how many steps have come to them
	Owed      map[string]debt     `json:"owed,omitempty"`    // by receiver, what is not yet in the outbox

	ToldAt   time.Time `json:"told_at,omitzero"`
	SaidGone bool      `json:"said_gone,omitempty"` // somebody has been told that it is over
	// Worried are the receivers who get an all-clear, with how long it must stay away for that.
	Worried map[string]document.Duration `json:"worried,omitempty"`
}

// progress is how many of a rule's steps have been taken, and when the last was.
type progress struct {
	Steps int       `json:"steps"`
	At    time.Time `json:"at"`
}

// debt is a message that a receiver is due.
type debt struct {
	Kind     Kind               `json:"kind"`
	AllClear *document.Duration `json:"all_clear,omitempty"`
}

// begin starts over with every rule's first step.
func (c *call) begin(a *alarm.Alarm, kind Kind) {
	c.Kind, c.Severity, c.Priority, c.Class, c.Facts, c.RaisedAt = kind, a.Severity, a.Priority, a.Class, a.Facts, a.RaisedAt
	c.NotBefore, c.Rules, c.Reached, c.Owed, c.SaidGone = time.Time{}, nil, nil, nil, false
}

func (c *call) outdoneBy(a *alarm.Alarm) bool {
	return a.Severity.Rank() > c.Severity.Rank() || a.Priority.Rank() > c.Priority.Rank() || vital(a.Class) && a.Class != c.Class
}

// closed stands in for the alarm once it has left the list.
func (c *call) closed() *alarm.Alarm {
	return &alarm.Alarm{
		ID: c.Alarm, Site: c.Topic.Site, Cause: c.Topic.Cause, Handling: record.Handling{Class: c.Class, Priority: c.Priority},
		Severity: c.Severity, Facts: c.Facts, Count: c.Count, RaisedAt: c.RaisedAt, LastRaisedAt: c.RaisedAt, ClearedAt: new(c.MovedAt),
	}
}

// put sets a key of a map that may be nil.
func put[V any](m *map[string]V, key string, value V) {
	if *m == nil {
		*m = map[string]V{}
	}
	(*m)[key] = value
}

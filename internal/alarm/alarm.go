// Package alarm keeps the record of alarms. The engine says when a condition stands; this package
// says what that means to people: what is open, what is held back and why, who acknowledged it, and
// what happened when.
//
// There are two clocks. An alarm's own times come from its site, and may lie far back when readings
// arrive late. Holds and attention go by the centre's clock, which callers pass as now.
package alarm

import (
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// NoSite is the site of the centre's own alarms. Their Device names what they are about.
const NoSite point.SiteKey = 0

// ConditionChannelFailing stands while a notification channel cannot deliver.
const ConditionChannelFailing record.Condition = "channel_failing"

// ConditionDiskLow stands while the disk with the data folder is nearly full.
const ConditionDiskLow record.Condition = "disk_low"

// ConditionDiskFull stands while that disk is full or fails.
const ConditionDiskFull record.Condition = "disk_full"

// ConditionRecordsLost comes and goes at once when the centre has lost values or records.
const ConditionRecordsLost record.Condition = "records_lost"

// ConditionServerLost stands when a server of the cluster has failed, until it is back or the alarm is acknowledged.
const ConditionServerLost record.Condition = "server_lost"

// chatterTime is how soon a condition must return to count as the same alarm, even if acknowledged.
const chatterTime = time.Minute

// Alarm is one time that a condition needed attention. Being raised, cleared, acknowledged and held are
// separate facts.
type Alarm struct {
	ID   int64
	Site point.SiteKey
	record.Cause
	record.Handling
	// Level is the severity at which the condition stands now, and empty once it is cleared.
	Level record.Severity
	// Severity falls with the level only once the alarm is acknowledged, so that a night's peak is
	// still there in the morning. So does the priority.
	Severity     record.Severity
	Facts        record.Facts
	Count        int // how often it was raised
	RaisedAt     time.Time
	LastRaisedAt time.Time
	ClearedAt    *time.Time
	// AttentionAt is when it last began to need attention, by the centre's clock: it was raised,
	// worsened or released from a hold. Chattering while unacknowledged does not move it.
	AttentionAt    time.Time
	AcknowledgedAt *time.Time
	AcknowledgedBy string // empty if it was dismissed; see EventDismissed
	Comment        string
	Assignee       string
	Hold           Hold

	stoodSince time.Time // like LastRaisedAt, but passing over gaps shorter than suppressionLinger
	shown      bool      // it has needed attention, so only a person can close it
	superseded bool      // a later alarm has the same cause
}

// Active reports whether the condition stands.
func (a *Alarm) Active() bool { return a.ClearedAt == nil }

// Acknowledged reports whether somebody has taken note, or nobody has to.
func (a *Alarm) Acknowledged() bool { return a.AcknowledgedAt != nil }

// Open reports whether the alarm belongs on the list: it is active or not yet acknowledged.
func (a *Alarm) Open() bool { return a.Active() || !a.Acknowledged() }

// Held reports whether the alarm is shelved, in a maintenance window or suppressed.
func (a *Alarm) Held() bool { return a.Hold.Reason != "" }

// NeedsAttention reports whether the alarm is neither acknowledged nor held.
func (a *Alarm) NeedsAttention() bool { return !a.Acknowledged() && !a.Held() }

// continuedBy reports whether a raise at a time belongs to this alarm rather than to a new one.
func (a *Alarm) continuedBy(at time.Time) bool {
	return a.Open() || at.Sub(*a.ClearedAt).Abs() <= chatterTime
}

// apply moves an alarm, or a new one with Count 0, by the engine's news. It returns "" if that is no
// news, as when a standing condition is reported again.
func (a *Alarm) apply(news record.Alarm, now time.Time) (kind EventKind) {
	at, handling := news.Time.Time(), news.Handling.Complete(news.Severity)
	switch {
	case news.Severity == "" && a.Level == "":
		return ""
	case news.Severity == "":
		if at.Before(a.LastRaisedAt) { // a delay ran out before a late reading told of the end
			at = a.LastRaisedAt
		}
		a.Level, a.ClearedAt = "", &at
		return EventCleared
	case a.Level == "":
		kind = EventRaised
		a.raise(at, now)
	case news.Severity.Rank() > a.Level.Rank() || handling.Priority.Rank() > a.Priority.Rank():
		kind = EventWorsened
	case news.Severity != a.Level:
		kind = EventEased
	case a.handledAs(handling):
		return ""
	default:
		kind = EventReclassified
	}
	worse := news.Severity.Rank() > a.Severity.Rank() || handling.Priority.Rank() > a.Priority.Rank()
	if worse || kind == EventWorsened && a.Acknowledged() {
		a.demandAttention(now) // whoever acknowledged the warning has not seen this
	}
	a.Level = news.Severity
	if a.Acknowledged() || a.Level.Rank() >= a.Severity.Rank() {
		a.Severity, a.Facts = a.Level, news.Facts
	} else if handling.Priority.Rank() < a.Priority.Rank() {
		handling.Priority = a.Priority
	}
	a.Handling = handling
	return kind
}

func (a *Alarm) raise(at, now time.Time) {
	switch {
	case a.Count == 0:
		a.RaisedAt, a.AttentionAt = at, now
	case a.Acknowledged(): // what came before is dealt with
		a.Severity, a.Priority, a.shown = "", "", false
		a.demandAttention(now)
	case at.Sub(*a.ClearedAt).Abs() > chatterTime:
		a.AttentionAt = now
	}
	if a.Count == 0 || at.Sub(*a.ClearedAt).Abs() >= suppressionLinger {
		a.stoodSince = at
	}
	a.Count++
	a.LastRaisedAt, a.ClearedAt = at, nil
}

func (a *Alarm) demandAttention(now time.Time) {
	a.AttentionAt, a.AcknowledgedAt, a.AcknowledgedBy, a.Comment = now, nil, "", ""
}

// handledAs reports whether a site's document still says of a standing alarm what it said before.
func (a *Alarm) handledAs(h record.Handling) bool {
	return h.Class == a.Class && h.Instruction == a.Instruction && h.Plant == a.Plant &&
		(h.Priority == a.Priority || a.Level != a.Severity) && slices.Equal(h.SuppressedBy, a.SuppressedBy)
}

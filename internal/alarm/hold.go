package alarm

import (
	"iter"
	"time"

	"github.com/lzh-scada/lzh/internal/record"
)

const (
	// suppressionLead is how long before its cause a consequence may be noticed.
	suppressionLead = 30 * time.Second
	// suppressionLinger is how long a consequence has to follow its cause in clearing.
	suppressionLinger = 30 * time.Second
)

// HoldReason is why an alarm is kept from needing attention.
type HoldReason string

// The reasons for a hold. Where several apply, the first counts. Each is also the kind of the event
// with which it begins.
const (
	HoldShelved     = HoldReason(EventShelved)
	HoldMaintenance = HoldReason(EventMaintenance)
	HoldSuppressed  = HoldReason(EventSuppressed)
)

// Hold keeps an alarm from needing attention. The zero Hold does not.
type Hold struct {
	Reason HoldReason `json:"reason" enum:"shelved,maintenance,suppressed"`
	Until  *time.Time `json:"until" doc:"Null while its cause stands"`
	By     string     `json:"by,omitempty"`
	Note   string     `json:"note,omitempty" doc:"The reason given for the shelf or the window"`
	Cause  int64      `json:"cause,omitempty" doc:"The alarm that suppresses it"`

	severity record.Severity // the worst that a shelf holds
}

func (h Hold) lastsPast(t time.Time) bool {
	return h.Reason != "" && (h.Until == nil || h.Until.After(t))
}

func (h Hold) event(kind EventKind, at time.Time) Event {
	return Event{Time: at, Kind: kind, Actor: h.By, Comment: h.Note, Hold: h.Reason, Until: h.Until, Cause: h.Cause}
}

// review gives every alarm the hold that is due to it now.
func (l *ledger) review() {
	for _, a := range l.alarms {
		switch {
		case a.Hold.Reason == HoldShelved && a.Hold.lastsPast(l.now):
		case a.Open():
			l.hold(a, l.cover(a, l.now))
		case a.Hold.Reason == HoldShelved:
			l.hold(a, Hold{})
		case a.Held(): // only a shelf outlasts its alarm
			a.Hold, l.changed[a] = Hold{}, true
		}
		if a.Open() && !a.Held() && !a.shown {
			a.shown, l.changed[a] = true, true
		}
	}
}

// hold replaces an alarm's hold, and records that.
func (l *ledger) hold(a *Alarm, h Hold) {
	old := a.Hold
	a.Hold = h
	switch {
	case h.Reason == "" && old.Reason != "":
		a.AttentionAt = l.now
		l.note(a, Event{Time: l.now, Kind: EventReleased, Hold: old.Reason, Cause: old.Cause})
	case h.Reason != old.Reason || h.Cause != old.Cause || h.By != old.By || h.Note != old.Note:
		l.note(a, h.event(EventKind(h.Reason), l.now))
	case (h.Until == nil) != (old.Until == nil) || h.Until != nil && !h.Until.Equal(*old.Until):
		l.changed[a] = true
	}
}

// dismiss closes an alarm that has just cleared, if it was covered all the time that it stood and nobody
// was shown it. That goes by the alarm's own times, so it comes out the same when news arrives late.
func (l *ledger) dismiss(a *Alarm) {
	if a.shown || a.Acknowledged() {
		return
	}
	h := l.cover(a, a.LastRaisedAt)
	for h.Reason != "" && !h.lastsPast(*a.ClearedAt) {
		h = l.cover(a, *h.Until)
	}
	if h.Reason == "" {
		a.shown = true
		return
	}
	a.AcknowledgedAt = a.ClearedAt
	l.dismissed[a] = h.Reason
	l.note(a, Event{Time: *a.ClearedAt, Kind: EventDismissed, Hold: h.Reason, Cause: h.Cause})
}

// cover returns the window or the cause that holds an alarm at a time, if there is one.
func (l *ledger) cover(a *Alarm, at time.Time) (h Hold) {
	if a.Class == record.ClassDanger || a.Class == record.ClassIntrusion {
		return Hold{}
	}
	for _, w := range l.windows[a.Site] {
		if w.covers(a, at) && !h.lastsPast(w.To) {
			h = Hold{Reason: HoldMaintenance, Until: &w.To, By: w.CreatedBy, Note: w.Reason}
		}
	}
	if h.Reason != "" {
		return h
	}
	for cause := range l.causesOf(a) {
		found := Hold{Reason: HoldSuppressed, Cause: cause.ID}
		if !cause.Active() {
			found.Until = new(cause.ClearedAt.Add(suppressionLinger))
		}
		// Where alarms suppress one another in a circle, only the older does, so the oldest is shown.
		if !found.lastsPast(at) || !follows(a, cause) || cause.ID > a.ID && l.leadsTo(cause, a, map[*Alarm]bool{}) {
			continue
		}
		if cause.Active() {
			return found
		}
		if !h.lastsPast(*found.Until) {
			h = found
		}
	}
	return h
}

// follows reports whether an alarm came at the right time to be the consequence of a cause.
func follows(a, cause *Alarm) bool {
	return !a.LastRaisedAt.Before(cause.stoodSince.Add(-suppressionLead)) &&
		(cause.Active() || !a.LastRaisedAt.After(*cause.ClearedAt)) &&
		(a.Active() || !a.ClearedAt.Before(cause.stoodSince))
}

// causesOf yields the last alarm of each cause that an alarm names.
func (l *ledger) causesOf(a *Alarm) iter.Seq[*Alarm] {
	return func(yield func(*Alarm) bool) {
		for _, named := range a.SuppressedBy {
			for _, cause := range l.current[subjectOf(a.Site, named)] {
				if cause != a && (named.Condition == "" || named.Condition == cause.Condition) && !yield(cause) {
					return
				}
			}
		}
	}
}

// leadsTo reports whether following the causes of one alarm arrives at another.
func (l *ledger) leadsTo(from, to *Alarm, seen map[*Alarm]bool) bool {
	seen[from] = true
	for cause := range l.causesOf(from) {
		if cause == to || !seen[cause] && l.leadsTo(cause, to, seen) {
			return true
		}
	}
	return false
}

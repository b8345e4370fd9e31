package alarm

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
)

// MaxShelf is the longest that an alarm can be shelved at a time.
const MaxShelf = 7 * 24 * time.Hour

// clockSlack is how far a phone's clock may be off.
const clockSlack = time.Minute

// Act is who does something to alarms, when, and with what words.
type Act struct {
	Now     time.Time
	By      string
	Comment string

	// Of a comment that may come late, or twice.
	Written time.Time // zero: Now
	Key     string
}

func (act Act) event(kind EventKind) Event {
	return Event{Time: act.Now, Kind: kind, Actor: act.By, Comment: act.Comment}
}

// each changes all of the alarms, or none.
func (s *Store) each(ctx context.Context, now time.Time, ids []int64, change func(*ledger, *Alarm) error) ([]int64, error) {
	return s.write(ctx, func(tx pgx.Tx) ([]int64, error) {
		return revise(ctx, tx, now, scope{ids: ids}, func(l *ledger) error {
			for _, id := range ids {
				if l.byID[id] == nil {
					return noSuchAlarm(id)
				}
				if err := change(l, l.byID[id]); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// Acknowledge notes who has seen alarms. The first acknowledgement stands.
func (s *Store) Acknowledge(ctx context.Context, act Act, ids ...int64) ([]int64, error) {
	return s.each(ctx, act.Now, ids, func(l *ledger, a *Alarm) error {
		if a.Acknowledged() {
			return nil
		}
		event := act.event(EventAcknowledged)
		if !a.Held() {
			event.Waited = new(max(0, act.Now.Sub(a.AttentionAt).Seconds()))
		}
		a.AcknowledgedAt, a.AcknowledgedBy, a.Comment = &act.Now, act.By, act.Comment
		l.note(a, event)
		return nil
	})
}

// Comment adds a comment to an alarm's events, unless its author has added one with the same key.
func (s *Store) Comment(ctx context.Context, act Act, id int64) ([]int64, error) {
	return s.write(ctx, func(tx pgx.Tx) ([]int64, error) {
		var repeated bool
		err := tx.QueryRow(ctx, `SELECT EXISTS (SELECT FROM alarm_events WHERE alarm = $1 AND actor = $2 AND request_key = $3 AND $3 <> '')`,
			id, act.By, act.Key).Scan(&repeated)
		if err != nil || repeated {
			return nil, err
		}
		return revise(ctx, tx, act.Now, scope{ids: []int64{id}}, func(l *ledger) error { return l.comment(act, id) })
	})
}

func (l *ledger) comment(act Act, id int64) error {
	a, event := l.byID[id], act.event(EventCommented)
	if a == nil {
		return noSuchAlarm(id)
	}
	if !act.Written.IsZero() {
		if act.Written.Before(earlier(a.RaisedAt, act.Now).Add(-clockSlack)) || act.Written.After(act.Now.Add(clockSlack)) {
			return fault.New(fault.Invalid, "time: give one between the alarm's beginning and now")
		}
		event.Time, event.ReceivedAt = earlier(act.Written, act.Now), &act.Now
	}
	event.requestKey = act.Key
	l.note(a, event)
	return nil
}

// Assign gives an alarm to a user, or with "" to nobody.
func (s *Store) Assign(ctx context.Context, act Act, id int64, assignee string) ([]int64, error) {
	return s.each(ctx, act.Now, []int64{id}, func(l *ledger, a *Alarm) error {
		if a.Assignee != assignee {
			event := act.event(EventAssigned)
			a.Assignee, event.Assignee = assignee, assignee
			l.note(a, event)
		}
		return nil
	})
}

// Shelve holds an open alarm, and later ones of its cause, until a time or until it gets worse than it
// has been. The act's comment is the reason.
func (s *Store) Shelve(ctx context.Context, act Act, id int64, until time.Time) ([]int64, error) {
	if !until.After(act.Now) || until.Sub(act.Now) > MaxShelf {
		return nil, fault.New(fault.Invalid, "until: give a time within the next %d days", MaxShelf/(24*time.Hour))
	}
	return s.each(ctx, act.Now, []int64{id}, func(l *ledger, a *Alarm) error {
		if !a.Open() {
			return fault.New(fault.Conflict, "alarm %d is closed", id)
		}
		a.Hold = Hold{Reason: HoldShelved, Until: &until, By: act.By, Note: act.Comment, severity: a.Severity}
		l.note(a, a.Hold.event(EventShelved, act.Now))
		return nil
	})
}

// Unshelve ends an alarm's shelf early.
func (s *Store) Unshelve(ctx context.Context, act Act, id int64) ([]int64, error) {
	return s.each(ctx, act.Now, []int64{id}, func(l *ledger, a *Alarm) error {
		if a.Hold.Reason != HoldShelved {
			return fault.New(fault.Conflict, "alarm %d is not shelved", id)
		}
		event := act.event(EventReleased)
		event.Hold, a.Hold, a.AttentionAt = HoldShelved, Hold{}, l.now
		l.note(a, event)
		return nil
	})
}

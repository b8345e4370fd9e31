package notify

import (
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
)

const (
	// longAbsence is how long an unacknowledged alarm must have been away for its return to be news.
	longAbsence = time.Hour
	// steadyTime is how long it must stand again before those who were told that it is over hear better.
	steadyTime = 5 * time.Minute
)

// track follows the alarms, and tells news from chatter.
type track struct{}

func (t track) run(r *round) {
	for topic, a := range r.open {
		if r.calls[topic] == nil && a.NeedsAttention() {
			c := &call{Topic: topic, Alarm: a.ID, Count: a.Count, Stands: a.Active(), MovedAt: a.AttentionAt, Since: a.AttentionAt}
			c.begin(a, KindAlarm)
			r.calls[topic], r.changed[topic] = c, true
		}
	}
	for topic, c := range r.calls {
		a := r.open[topic]
		if !c.Answered && (a == nil || a.ID != c.Alarm || a.Acknowledged()) {
			c.Answered, c.Owed, r.changed[topic] = true, nil, true
			r.answered = append(r.answered, c.Alarm)
		}
		if a == nil {
			if c.Stands || c.Hold != "" {
				c.Stands, c.Hold, c.MovedAt, r.changed[topic] = false, "", r.now, true
			}
			continue
		}
		if a.NeedsAttention() && t.renew(r, c, a) {
			c.Answered, r.changed[topic] = false, true
		}
		t.follow(r, c, a)
	}
}

// renew begins a call again if its alarm has news.
func (t track) renew(r *round, c *call, a *alarm.Alarm) bool {
	returned := t.returned(r.now, c, a)
	if returned {
		c.Since = a.AttentionAt
	}
	switch worse := c.outdoneBy(a); {
	case c.ToldAt.IsZero() && (worse || returned):
		c.begin(a, KindAlarm)
	case worse:
		c.begin(a, KindWorse)
	case returned:
		c.begin(a, KindAgain)
		if !vital(a.Class) {
			c.NotBefore = c.ToldAt.Add(r.config.quiet())
		}
	default:
		return false
	}
	return true
}

// returned reports whether an alarm that needs attention had been dealt with, or was thought to be over.
func (track) returned(now time.Time, c *call, a *alarm.Alarm) bool {
	switch {
	case c.Answered:
		return true
	case c.Hold == alarm.HoldShelved || c.Hold == alarm.HoldMaintenance:
		return a.Active()
	case a.Count > c.Count && !c.Stands && now.Sub(c.MovedAt) >= longAbsence:
		return true
	case c.SaidGone && a.Active():
		return vital(a.Class) || c.Stands && a.Count == c.Count && now.Sub(c.MovedAt) >= steadyTime
	default:
		return false
	}
}

// follow notes what the alarm has done since the last round.
func (track) follow(r *round, c *call, a *alarm.Alarm) {
	if a.ID != c.Alarm || a.Count != c.Count || a.Active() != c.Stands {
		c.Alarm, c.Count, c.Stands, c.MovedAt, r.changed[c.Topic] = a.ID, a.Count, a.Active(), r.now, true
	}
	if a.Hold.Reason == c.Hold {
		return
	}
	c.Hold, r.changed[c.Topic] = a.Hold.Reason, true
	switch c.Hold {
	case alarm.HoldShelved, alarm.HoldMaintenance:
		c.Worried = nil
	case "": // time under a hold does not count towards the next step
		c.Since = r.now
		for rule, p := range c.Rules {
			c.Rules[rule] = progress{p.Steps, r.now}
		}
	default:
	}
}

// forget drops the calls that have nothing left to do or to remember.
type forget struct{}

func (forget) run(r *round) {
	for topic, c := range r.calls {
		if r.open[topic] == nil && len(c.Worried) == 0 && r.now.Sub(c.ToldAt) >= r.config.quiet() {
			delete(r.calls, topic)
			r.changed[topic] = true
		}
	}
}

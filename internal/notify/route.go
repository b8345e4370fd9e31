package notify

import (
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
)

// staleTime is how long overdue an alarm that has gone may be when a rule for it is saved.
const staleTime = time.Hour

// route takes the rules' steps as they fall due, and notes who is owed a message.
type route struct{}

func (s route) run(r *round) {
	for topic, c := range r.calls {
		a := r.open[topic]
		if a == nil || !a.NeedsAttention() {
			continue
		}
		for _, rule := range r.config.rulesFor(r.placeOf(a.Site).ID, a) {
			if names := s.due(r, c, a, rule); names != nil {
				s.take(r, c, a, rule, names)
			}
		}
	}
}

// due returns whom the rule's next step names, if its time has come.
func (route) due(r *round, c *call, a *alarm.Alarm, rule *Rule) []string {
	if p := c.Rules[rule.ID]; p.Steps > 0 {
		if p.Steps > len(rule.Escalate) || r.now.Sub(p.At) < rule.Escalate[p.Steps-1].After.Std() {
			return nil
		}
		return rule.Escalate[p.Steps-1].Notify
	}
	at := c.Since.Add(rule.Wait(a.Class))
	if at.Before(c.NotBefore) {
		at = c.NotBefore
	}
	if r.now.Before(at) || !a.Active() && r.savedAt.Sub(at) > staleTime {
		return nil
	}
	return rule.Notify
}

func (route) take(r *round, c *call, a *alarm.Alarm, rule *Rule, names []string) {
	steps, kind := c.Rules[rule.ID].Steps+1, c.Kind
	if steps > 1 {
		kind = KindEscalation
	}
	put(&c.Rules, rule.ID, progress{steps, r.now})
	r.changed[c.Topic] = true
	for _, id := range r.config.resolve(names, r.now) {
		if r.config.receiver(id).Channel == failingChannel(a) || steps == 1 && r.toldByNode(a, id) {
			continue
		}
		// Two rules do not tell a receiver twice, but a later step that names them again is a reminder.
		owed, owing := c.Owed[id]
		if c.Reached[id] < steps {
			put(&c.Reached, id, steps)
			owed.Kind, owing = kind, true
		}
		switch {
		case owing:
			if rule.AllClearAfter != nil {
				owed.AllClear = rule.AllClearAfter
			}
			put(&c.Owed, id, owed)
		case rule.AllClearAfter != nil && a.Active():
			put(&c.Worried, id, *rule.AllClearAfter)
		}
	}
}

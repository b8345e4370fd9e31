package notify

import "time"

// rewind brings times that lie ahead back to the present. They are from before the clock was set back, and would
// hold messages up for as long.
type rewind struct{}

func (rewind) run(r *round) {
	for topic, c := range r.calls {
		limit := func(t *time.Time, latest time.Time) {
			if t.After(latest) {
				*t, r.changed[topic] = latest, true
			}
		}
		limit(&c.Since, r.now)
		limit(&c.MovedAt, r.now)
		limit(&c.ToldAt, r.now)
		limit(&c.NotBefore, r.now.Add(r.config.quiet()))
		for rule, p := range c.Rules {
			limit(&p.At, r.now)
			c.Rules[rule] = p
		}
	}
	for _, sent := range r.recent {
		for i := range sent {
			if sent[i].at.After(r.now) {
				sent[i].at = r.now
			}
		}
	}
}

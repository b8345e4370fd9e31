package driver

import "time"

// PollAt returns when to make a poll that is planned for a time, and repeated at an interval. With an interval of whole
// seconds that is up to a second early, at the site's Phase.
func (e Env) PollAt(planned time.Time, interval time.Duration) time.Time {
	if e.Phase == nil || interval%time.Second != 0 {
		return planned
	}
	early := (time.Duration(planned.Nanosecond()) + time.Second - e.Phase()) % time.Second
	return planned.Add(-early)
}

package driver

import "time"

// beat is the grid on which the polls of unwatched sites fall.
const beat = time.Second

// PollAt returns when to make a poll that is planned for a time, and repeated at an interval. Waking up costs a
// process more than a poll does, so that is up to one beat early, together with the polls of other devices. A
// watched site keeps its own time, or its live values would queue behind those of all other sites.
func (e Env) PollAt(planned time.Time, interval time.Duration) time.Time {
	if e.Watched == nil || interval%beat != 0 || e.Watched() {
		return planned
	}
	return planned.Add(planned.Truncate(beat).Sub(planned)) // Truncate alone would lose the monotonic clock
}

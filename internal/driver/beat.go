package driver

import "time"

// beat is the grid on which polls fall. Waking up costs a process more than a poll does, so devices that are due at
// about the same time share one. A wider grid would keep live values waiting behind the polls of other sites.
const beat = 100 * time.Millisecond

// NextPoll returns when to poll after a poll at now. That is up to one beat early, so that further polls at the
// interval fall together with those of other devices.
func NextPoll(now time.Time, interval time.Duration) time.Time {
	if interval < time.Second || interval%beat != 0 {
		return now.Add(interval)
	}
	return now.Add(interval - time.Duration(now.UnixNano())%beat)
}

package plantcheck

import (
	"time"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// lookAhead is how many days are searched for the next span. Past that, it is asked for again.
const lookAhead = 14

// hours are a daily span on the wall clock. One that ends before it begins runs over midnight, and
// belongs to the day on which it begins.
type hours struct {
	from, to time.Duration
	days     []calendar.Selector // none: every day
	calendar *calendar.Calendar
}

// around returns the span that t lies in or, if none, the next one. If none comes soon, it returns an
// empty span, after which to ask again.
func (h hours) around(t point.Millis) (begin, end point.Millis) {
	zone, to := h.calendar.Zone, h.to
	if to <= h.from {
		to += 24 * time.Hour
	}
	today := calendar.DateOf(period.WallAt(t, zone))
	for date := today - 1; date < today+lookAhead; date++ {
		if len(h.days) > 0 && !calendar.PicksAny(h.days, h.calendar.Day(date)) {
			continue
		}
		begin, _, _ = (date.Midnight() + period.Wall(h.from.Milliseconds())).In(zone)
		if end, _, _ = (date.Midnight() + period.Wall(to.Milliseconds())).In(zone); end > t {
			return begin, end
		}
	}
	again := t.Add(24 * time.Hour)
	return again, again
}

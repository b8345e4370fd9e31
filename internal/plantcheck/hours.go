package plantcheck

import (
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// weekdays are in the order of time.Weekday.
var weekdays = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}

// hours are a daily span on the wall clock. One that ends before it begins runs over midnight, and
// belongs to the day on which it begins.
type hours struct {
	from, to time.Duration
	days     []string // nil: every day
	zone     *time.Location
}

// around returns the span that t lies in or, if none, the next one.
func (h hours) around(t point.Millis) (begin, end point.Millis) {
	const day = period.Wall(24 * time.Hour / time.Millisecond)
	from, to := period.Wall(h.from.Milliseconds()), period.Wall(h.to.Milliseconds())
	if to <= from {
		to += day
	}
	for midnight := (period.WallAt(t, h.zone)/day - 1) * day; ; midnight += day {
		if len(h.days) > 0 && !slices.Contains(h.days, weekdays[point.Millis(midnight).Time().Weekday()]) {
			continue
		}
		begin, _, _ = (midnight + from).In(h.zone)
		if end, _, _ = (midnight + to).In(h.zone); end > t {
			return begin, end
		}
	}
}

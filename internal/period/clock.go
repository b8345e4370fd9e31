// Package period reads and writes times in a site's zone, and cuts a span of time into intervals
// that follow the zone's calendar and wall clock.
package period

import (
	"sort"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

const (
	hour = point.Millis(time.Hour / time.Millisecond)
	day  = 24 * hour
)

// Wall is what a wall clock shows, in milliseconds since it showed 1970-01-01 00:00.
type Wall int64

// Occurrence says how often a zone's clocks show a wall time.
type Occurrence uint8

// How often a wall time occurs.
const (
	Once  Occurrence = iota
	Twice            // it lies in the hour that is repeated when the clocks go back
	Never            // it lies in the hour that is skipped when the clocks go forward
)

// WallAt returns what the zone's clocks show at t.
func WallAt(t point.Millis, zone *time.Location) Wall { return Wall(t + offset(t, zone)) }

// In returns the first and the last time at which the zone's clocks show w. For a wall time that
// never occurs, both are the moment at which the clocks jump over it.
func (w Wall) In(zone *time.Location) (first, last point.Millis, occurs Occurrence) {
	t := point.Millis(w)
	before, after := offset(t-day, zone), offset(t+day, zone)
	old, changed := t-before, t-after
	if before == after {
		return old, old, Once
	}
	oldFits, changedFits := offset(old, zone) == before, offset(changed, zone) == after
	switch {
	case oldFits && changedFits:
		return old, changed, Twice
	case oldFits:
		return old, old, Once
	case changedFits:
		return changed, changed, Once
	default:
		jump := clockChange(changed, old, zone)
		return jump, jump, Never
	}
}

func (w Wall) String() string { return w.calendar().Format("2006-01-02 15:04:05.999") }

// calendar returns a time whose date and clock in UTC are those of w.
func (w Wall) calendar() time.Time { return point.Millis(w).Time() }

// offset returns how far the zone's clocks are ahead of UTC at t.
func offset(t point.Millis, zone *time.Location) point.Millis {
	_, seconds := t.Time().In(zone).Zone()
	return point.Millis(seconds) * 1000
}

// clockChange returns the first time in (from, to] at which the zone's offset differs from that at
// from. The offsets at from and to must differ.
func clockChange(from, to point.Millis, zone *time.Location) point.Millis {
	old := offset(from, zone)
	return from + point.Millis(sort.Search(int(to-from), func(i int) bool {
		return offset(from+point.Millis(i), zone) != old
	}))
}

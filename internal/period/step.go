package period

import (
	"fmt"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// Step is the length of an interval: a unit of the calendar, or a duration on the wall clock.
type Step struct {
	name   string
	length point.Millis // for months and years, that of the longest
	months int          // 0 unless the step is counted in months
	origin Wall         // a boundary, for steps that are not counted in months
}

// The steps in which consumption is reported.
var (
	QuarterHour = Step{name: "15m", length: hour / 4}
	Hour        = Step{name: "1h", length: hour}
	Day         = Step{name: "day", length: day}
	Week        = Step{name: "week", length: 7 * day, origin: Wall(4 * day)} // 1970-01-05 was a Monday
	Month       = Step{name: "month", length: 31 * day, months: 1}
	Year        = Step{name: "year", length: 366 * day, months: 12}
)

// ParseStep reads day, week, month, year, or a duration such as 15m, 1h or 30s.
func ParseStep(text string) (Step, error) {
	name := strings.TrimSpace(text)
	for _, step := range []Step{Day, Week, Month, Year} {
		if strings.EqualFold(name, step.name) {
			return step, nil
		}
	}
	d, err := time.ParseDuration(name)
	if err != nil {
		return Step{}, fmt.Errorf("%.40q is no step; use day, week, month, year, or a duration such as 15m or 1h", text)
	}
	if d <= 0 || d%time.Millisecond != 0 {
		return Step{}, fmt.Errorf("the step %.40q must be a whole number of milliseconds above zero", text)
	}
	return Step{name: name, length: point.Millis(d.Milliseconds())}, nil
}

func (s Step) String() string { return s.name }

// next returns the first boundary after t.
func (s Step) next(t point.Millis, zone *time.Location) point.Millis {
	if s.length <= hour {
		return s.nextTick(t, zone)
	}
	for w := s.after(WallAt(t, zone)); ; w = s.after(w) {
		if first, _, _ := w.In(zone); first > t {
			return first
		}
	}
}

// nextTick is next for steps so short that the repeated hour has boundaries in both of its passes.
func (s Step) nextTick(t point.Millis, zone *time.Location) point.Millis {
	ahead := offset(t, zone)
	tick := s.after(Wall(t + ahead))
	end := point.Millis(tick) - ahead
	if offset(end, zone) == ahead {
		return end
	}
	change := clockChange(t, end, zone)
	shown := WallAt(change, zone)
	if shown >= tick {
		return change
	}
	return change + point.Millis(s.after(shown-1)-shown)
}

// after returns the first wall time after w that is a boundary.
func (s Step) after(w Wall) Wall {
	if s.months > 0 {
		year, month, _ := w.calendar().Date()
		next := (int(month-1)/s.months+1)*s.months + 1
		return Wall(point.At(time.Date(year, time.Month(next), 1, 0, 0, 0, 0, time.UTC)))
	}
	length := Wall(s.length)
	past := ((w-s.origin)%length + length) % length
	return w - past + length
}

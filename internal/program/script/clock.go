package script

import (
	"cmp"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

const (
	second = 1000.0
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour
	week   = 7 * day
	// dayZero is where S(T_A) counts from. FND's example counts a 29 February 1900, as spreadsheets do,
	// which makes it 31 December 1899.
	dayZero = calendar.Date(-25568)
)

// clock reads a system variable of time, and says how it changes each millisecond.
type clock func(m *Machine, wall period.Wall) (number, rate float64)

// since returns the clock that counts units from the start of a span of days, beginning with first.
func since(start func(calendar.Date) calendar.Date, unit, first float64) clock {
	return func(_ *Machine, wall period.Wall) (float64, float64) {
		return first + float64(wall-start(calendar.DateOf(wall)).Midnight())/unit, 1 / unit
	}
}

func startOfDay(d calendar.Date) calendar.Date  { return d }
func startOfWeek(d calendar.Date) calendar.Date { return d - calendar.Date((d.Weekday()+6)%7) }

func startOfMonth(d calendar.Date) calendar.Date {
	year, month, _ := d.Parts()
	return calendar.NewDate(year, month, 1)
}

func startOfYear(d calendar.Date) calendar.Date {
	year, _, _ := d.Parts()
	return calendar.NewDate(year, time.January, 1)
}

// length returns the clock that gives the days of a span, which is at most so long.
func length(start func(calendar.Date) calendar.Date, longest calendar.Date) clock {
	return func(_ *Machine, wall period.Wall) (float64, float64) {
		first := start(calendar.DateOf(wall))
		return float64(start(first+longest) - first), 0
	}
}

func waited(unit float64) clock {
	return func(m *Machine, _ period.Wall) (float64, float64) { return float64(m.now-m.waitBegan) / unit, 1 / unit }
}

var clocks = map[string]clock{
	"T_A": since(func(calendar.Date) calendar.Date { return dayZero }, day, 0),
	"T_J": since(startOfYear, day, 1), "W_J": since(startOfYear, week, 0),
	"T_M": since(startOfMonth, day, 1), "W_M": since(startOfMonth, week, 0),
	"T_W": since(startOfWeek, day, 0), "S_W": since(startOfWeek, hour, 0),
	"S_T": since(startOfDay, hour, 0), "M_T": since(startOfDay, minute, 0),
	"M_S": func(m *Machine, wall period.Wall) (float64, float64) {
		m.wakeIn(float64(hour-wall%hour), "M_S")
		return float64(wall%hour) / minute, 1 / minute
	},
	"WZ_M": waited(minute), "WZ_S": waited(second),
	"AT_M": length(startOfMonth, 31), "AT_J": length(startOfYear, 366),
	"UTC": func(m *Machine, wall period.Wall) (float64, float64) {
		return float64(wall-period.Wall(m.now)) / hour, 0
	},
}

func (m *Machine) readClock(name string, read clock) value {
	zone := m.host.Zone()
	wall := period.WallAt(m.now, zone)
	// Every variable of the wall clock runs straight up to midnight or the next change of the clocks.
	if name != "WZ_M" && name != "WZ_S" {
		m.wakeIn(float64((calendar.DateOf(wall)+1).Midnight()-wall), name)
		if _, change := m.now.Time().In(zone).ZoneBounds(); !change.IsZero() {
			m.wakeIn(float64(point.At(change)-m.now), name)
		}
	}
	number, rate := read(m, wall)
	return value{number: number, rate: rate, clock: name}
}

// wakeIn notes that the condition being tested may change so many milliseconds from now.
func (m *Machine) wakeIn(millis float64, clock string) {
	const farthest = 400 * day
	if at := m.now + point.Millis(max(1, math.Round(min(millis, farthest)))); at < m.wake {
		m.wake, m.wakeFor = at, clock
	}
}

// watchClosely has the condition tested each second if a value that follows the clock goes into
// something whose course cannot be foreseen.
func (m *Machine) watchClosely(v value) {
	if v.rate != 0 {
		m.wakeIn(second-float64(m.now%second), v.clock)
	}
}

// compareMoving compares two values that approach or leave each other with time, and wakes when they meet.
func (m *Machine) compareMoving(a, b value, less, equal, greater bool) bool {
	difference, rate, clock := a.number-b.number, a.rate-b.rate, cmp.Or(a.clock, b.clock)
	meetIn := -difference / rate
	if math.Abs(meetIn) >= 0.5 {
		if meetIn > 0 {
			m.wakeIn(meetIn, clock)
		}
		return difference < 0 && less || difference > 0 && greater
	}
	m.wakeIn(1, clock)
	afterwards := rate < 0 && less || rate > 0 && greater
	switch {
	case m.wait == nil:
		return equal
	case m.now != m.waitBegan:
		return equal || afterwards // "after 8:00" comes at 8:00, not a millisecond later
	default:
		// A loop that has just woken for this moment must not take it for the next one.
		return equal && (afterwards || m.now != m.wokeAt)
	}
}

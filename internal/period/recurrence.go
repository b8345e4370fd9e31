package period

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// Span is the stretch of the calendar in which a Recurrence comes once.
type Span uint8

// The spans.
const (
	Hourly Span = iota + 1
	Daily
	Weekly
	Monthly
	Yearly
)

// Recurrence is a time on the wall clock that returns. It is written ":15", "03:00", "mon 03:00", "day 1 03:00" or
// "12-24 03:00". The zero Recurrence never comes.
type Recurrence struct {
	Span         Span
	Month        time.Month // if yearly
	Day          int        // of the month, from 1; if weekly, of the week, where Monday is 0
	Hour, Minute int
}

var weekdays = []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}

var errRecurrence = errors.New(`write it like "03:00", "mon 03:00", "day 1 03:00", "12-24 03:00" or ":15"`)

// UnmarshalText reads a recurrence.
func (r *Recurrence) UnmarshalText(text []byte) error {
	words := strings.Fields(strings.ToLower(string(text)))
	if len(words) == 0 {
		return errRecurrence
	}
	clock, date := words[len(words)-1], strings.Join(words[:len(words)-1], " ")
	if *r = (Recurrence{Span: Daily}); date == "" && strings.HasPrefix(clock, ":") {
		r.Span, clock = Hourly, "0"+clock
	}
	at, err := time.Parse("15:04", clock)
	if err != nil {
		return errRecurrence
	}
	r.Hour, r.Minute = at.Hour(), at.Minute()
	if date == "" {
		return nil
	}
	if day := slices.Index(weekdays, date); day >= 0 {
		r.Span, r.Day = Weekly, day
	} else if at, err := time.Parse("day 2", date); err == nil {
		r.Span, r.Day = Monthly, at.Day()
	} else if at, err := time.Parse("01-02", date); err == nil {
		r.Span, r.Month, r.Day = Yearly, at.Month(), at.Day()
	} else {
		return errRecurrence
	}
	return nil
}

func (r Recurrence) String() string {
	clock := fmt.Sprintf("%02d:%02d", r.Hour, r.Minute)
	switch r.Span {
	case Hourly:
		return clock[2:]
	case Daily:
		return clock
	case Weekly:
		return weekdays[r.Day] + " " + clock
	case Monthly:
		return fmt.Sprintf("day %d %s", r.Day, clock)
	case Yearly:
		return fmt.Sprintf("%02d-%02d %s", r.Month, r.Day, clock)
	default:
		return ""
	}
}

// MarshalText writes a recurrence.
func (r Recurrence) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// Next returns the first time that it comes after t, and false if it never does. A day that a month lacks is
// that month's last.
func (r Recurrence) Next(t point.Millis, zone *time.Location) (point.Millis, bool) {
	if r.Span == 0 {
		return 0, false
	}
	now := WallAt(t, zone).calendar()
	for n := 0; ; n++ {
		first, last, _ := Wall(r.nth(now, n).UnixMilli()).In(zone)
		if first > t {
			return first, true
		}
		if r.Span == Hourly && last > t {
			return last, true
		}
	}
}

// nth returns the time in the nth span after the one that now lies in. Both are wall times, written in UTC.
func (r Recurrence) nth(now time.Time, n int) time.Time {
	year, month, day := now.Date()
	hour := r.Hour
	switch r.Span {
	case Hourly:
		hour = now.Hour() + n
	case Daily:
		day += n
	case Weekly:
		day += 7*n + r.Day - (int(now.Weekday())+6)%7
	case Monthly:
		month += time.Month(n)
	case Yearly:
		year, month = year+n, r.Month
	}
	if r.Span >= Monthly {
		day = min(r.Day, time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day())
	}
	return time.Date(year, month, day, hour, r.Minute, 0, 0, time.UTC)
}

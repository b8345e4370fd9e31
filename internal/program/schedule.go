package program

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// Never is the time of what does not come.
const Never point.Millis = math.MaxInt64

const (
	// horizon is how many days a search looks ahead or back. 29 February can be eight years away.
	horizon = 8*366 + 1
	// clockChange is more than any zone has ever moved its clocks for summer.
	clockChange = period.Wall(3 * time.Hour / time.Millisecond)
)

// Schedule says when a step falls due on a site's wall clock. A time in the hour that is skipped in
// spring falls due at the end of the gap, and one in the repeated hour only the first time.
type Schedule struct {
	calendar     *calendar.Calendar
	days, except []calendar.Selector
	cron         *cron.SpecSchedule // for its days; nil: any
	times        []period.Wall      // since midnight, ascending
}

// Occurrence is one time at which a step falls due.
type Occurrence struct {
	At   point.Millis
	Wall period.Wall // as planned, which orders the steps that a skipped hour brings together
}

// Before reports whether o comes before other.
func (o Occurrence) Before(other Occurrence) bool {
	return o.At < other.At || o.At == other.At && o.Wall < other.Wall
}

var atPattern = regexp.MustCompile(`^(\*|\d{1,2})?:(\*|[0-5]\d)(?::([0-5]\d))?$`)

// setAt reads a time of day. In a program of an hour, the hour may be left out or written as 00.
func (s *Schedule) setAt(text string, base Base) error {
	match := atPattern.FindStringSubmatch(text)
	if match == nil {
		return errors.New("write it like 05:30, or *:15 for every hour")
	}
	set := func(text string, count int) uint64 {
		n, err := strconv.Atoi(text)
		if err != nil {
			return 1<<count - 1
		}
		return 1 << n
	}
	switch hour, _ := strconv.Atoi(match[1]); {
	case hour > 23:
		return errors.New("the last hour is 23; midnight is 00:00 of the next day")
	case base == Hour && hour != 0:
		return errors.New("a program of an hour has minutes only, such as *:15")
	case base == Hour:
		match[1] = "*"
	}
	s.setTimes(set(match[1], 24), set(match[2], 60), set("0"+match[3], 60))
	return nil
}

// setCron reads a cron expression of five fields. robfig/cron parses it; the times are worked out here,
// since that library leaves out a skipped hour and runs a repeated one twice.
func (s *Schedule) setCron(text string) error {
	if strings.Contains(text, "TZ=") {
		return errors.New("a step always follows its site's zone")
	}
	parsed, err := cron.ParseStandard(text)
	spec, ok := parsed.(*cron.SpecSchedule)
	if err != nil {
		return fmt.Errorf("%.200s; write minute, hour, day, month and weekday, such as 0 22 * * 1-5", err.Error())
	}
	if !ok {
		return errors.New("@every follows no clock; write it like */15 * * * *")
	}
	s.cron = spec
	s.setTimes(spec.Hour, spec.Minute, 1)
	return nil
}

func (s *Schedule) setTimes(hours, minutes, seconds uint64) {
	for hour := range 24 {
		for minute := 0; minute < 60 && hours&(1<<hour) != 0; minute++ {
			for second := 0; second < 60 && minutes&(1<<minute) != 0; second++ {
				if seconds&(1<<second) != 0 {
					s.times = append(s.times, period.Wall((hour*60+minute)*60+second)*1000)
				}
			}
		}
	}
}

func (s *Schedule) on(date calendar.Date) bool {
	if s.cron != nil && !cronPicks(s.cron, date) {
		return false
	}
	if s.days == nil && s.except == nil {
		return true
	}
	day := s.calendar.Day(date)
	return (len(s.days) == 0 || calendar.PicksAny(s.days, day)) && !calendar.PicksAny(s.except, day)
}

// cronPicks follows cron's rule that a day of the month and a weekday, if both are given, each suffice.
func cronPicks(spec *cron.SpecSchedule, date calendar.Date) bool {
	const star = 1 << 63
	_, month, day := date.Parts()
	byDate, byWeekday := spec.Dom&(1<<day) != 0, spec.Dow&(1<<date.Weekday()) != 0
	if (spec.Dom|spec.Dow)&star != 0 {
		return spec.Month&(1<<month) != 0 && byDate && byWeekday
	}
	return spec.Month&(1<<month) != 0 && (byDate || byWeekday)
}

func (s *Schedule) occurrence(wall period.Wall) Occurrence {
	at, _, _ := wall.In(s.calendar.Zone)
	return Occurrence{at, wall}
}

// Next returns the first occurrence after a time. Its At is Never if there is none.
func (s *Schedule) Next(after point.Millis) Occurrence {
	from := period.WallAt(after, s.calendar.Zone)
	for date := calendar.DateOf(from); date < calendar.DateOf(from)+horizon; date++ {
		i, _ := slices.BinarySearch(s.times, from-date.Midnight()+1)
		if i == len(s.times) || !s.on(date) {
			continue
		}
		for _, t := range s.times[i:] {
			if o := s.occurrence(date.Midnight() + t); o.At > after {
				return o
			}
		}
	}
	return Occurrence{At: Never}
}

// Last returns the last occurrence at or before a time, and false if there is none.
func (s *Schedule) Last(until point.Millis) (Occurrence, bool) {
	// In the second pass of a repeated hour, later times on the clock have been already.
	to := period.WallAt(until, s.calendar.Zone) + clockChange
	for date := calendar.DateOf(to); date > calendar.DateOf(to)-horizon; date-- {
		i, _ := slices.BinarySearch(s.times, to-date.Midnight()+1)
		if i == 0 || !s.on(date) {
			continue
		}
		for _, t := range slices.Backward(s.times[:i]) {
			if o := s.occurrence(date.Midnight() + t); o.At <= until {
				return o, true
			}
		}
	}
	return Occurrence{}, false
}

package portable

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// dimensions are those of a step's time at each base. A negative time returns in each unit of its dimension.
var dimensions = map[program.Base]uint8{
	program.Hour: fnd.MinuteOfHour, program.Day: fnd.HourOfDay, program.Week: fnd.DayOfWeek, program.Month: fnd.DayOfMonth, program.Year: fnd.DayOfYear,
}

var weekdays = []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}

// commonYear numbers the days of a year.
var commonYear = time.Date(2001, time.January, 1, 0, 0, 0, 0, time.UTC)

// justBelowZero stands for the start of each unit, since 0 is not negative.
const justBelowZero = -1e-7

// timesOf returns the times of a checked step.
func timesOf(step program.Step, base program.Base) ([]float64, *Problem) {
	if step.Cron != "" {
		return nil, &Problem{"cron", "FND cannot carry a cron step", "write it with at and days"}
	}
	if len(step.Except) > 0 {
		return nil, &Problem{"except", "FND cannot carry exceptions", "list the days on which the step runs"}
	}
	parts := append(strings.Split(step.At, ":"), "0")
	hour, anyHour := number(parts[0])
	minute, anyMinute := number(parts[1])
	second, _ := number(parts[2])
	clock := time.Duration(3600*hour+60*minute+second) * time.Second
	once := fnd.InUnit(dimensions[base], clock)
	each := []float64{min(-once, justBelowZero)}
	switch short := base == program.Hour || base == program.Day; {
	case short && len(step.Days) > 0:
		return nil, &Problem{"days", "FND cannot carry days in a program of one " + string(base), "give the program a longer base"}
	case anyMinute && base != program.Hour:
		return nil, &Problem{"at", "FND carries a step for every minute only in a program of an hour", "change the base"}
	case anyHour && !short:
		return nil, &Problem{"at", "FND carries a step for every hour only in a program of a day or an hour", "change the base"}
	case anyMinute, anyHour && base == program.Day, !short && len(step.Days) == 0:
		return each, nil
	case short:
		return []float64{once}, nil
	case base == program.Year && second != 0:
		return nil, &Problem{"at", "FND cannot carry seconds in a program of a year", "write a whole minute"}
	}
	var times []float64
	for _, selector := range step.Days {
		day := dayOf(selector, base)
		if day < 0 {
			fix := map[program.Base]string{program.Week: "list weekdays, mon to sun", program.Month: "list days, 1 to 31", program.Year: "list dates such as 12-24"}[base]
			return nil, &Problem{"days", fmt.Sprintf("FND cannot carry the day %q in a program of a %s", selector, base), fix}
		}
		times = append(times, float64(day)+once)
	}
	return times, nil
}

func number(text string) (n int, wild bool) {
	value, err := strconv.Atoi(text)
	return value, err != nil
}

// dayOf returns a day's number within a base, from 0, or a negative one.
func dayOf(selector calendar.Selector, base program.Base) int {
	switch text := strings.ToLower(string(selector)); base {
	case program.Week:
		return slices.Index(weekdays, text)
	case program.Month:
		day, _ := strconv.Atoi(text)
		return day - 1
	default:
		date, err := time.Parse(time.DateOnly, commonYear.Format("2006-")+text)
		if err != nil {
			return -1
		}
		return date.YearDay() - 1
	}
}

// whenOf undoes timesOf for one time.
func whenOf(at float64, base program.Base) (days []calendar.Selector, clock string, err error) {
	span, ok := fnd.Span(dimensions[base], math.Abs(at))
	if !ok || at < -1 {
		return nil, "", fmt.Errorf("%v is no time in a program of one %s", at, base)
	}
	precision := time.Second
	if base == program.Year && at >= 0 {
		precision = time.Minute
	}
	t := commonYear.Add(span.Round(precision))
	layout := "15:04"
	switch day := t.YearDay() - 1; {
	case base == program.Hour && at < 0:
		return nil, t.Format("*:*:05"), nil
	case base == program.Hour, base == program.Day && at < 0:
		layout = "*:04"
	case base == program.Day || at < 0:
	case base == program.Week:
		days = []calendar.Selector{calendar.Selector(weekdays[day%len(weekdays)])}
	case base == program.Month:
		days = []calendar.Selector{calendar.Selector(strconv.Itoa(t.Day()))}
	case t.Year() != commonYear.Year():
		return nil, "", fmt.Errorf("%v lies beyond a year of 365 days", at)
	default:
		days = []calendar.Selector{calendar.Selector(t.Format("01-02"))}
	}
	return days, t.Format(layout) + strings.TrimSuffix(t.Format(":05"), ":00"), nil
}

// Appointment is an entry of the calendar with its date and hour.
type Appointment struct {
	Day, Hour float64
	fnd.Appointment
}

// AppointmentOf returns the entry that starts or stops a program.
func AppointmentOf(s program.Switch, zone *time.Location) Appointment {
	day, hour := fnd.DateAndHour(s.At.Time().In(zone))
	return Appointment{day, fnd.Round(hour), fnd.Appointment{Program: s.Program, Start: s.Start, Text: s.Entry.Text, Log: s.Entry.Log}}
}

// Entry undoes AppointmentOf, and returns false if there is no such time.
func (a Appointment) Entry() (program.Entry, bool) {
	wall, ok := fnd.WallOf(a.Day, a.Hour)
	entry := program.Entry{At: wall.Format("2006-01-02T15:04:05.999"), Stop: a.Program, Text: a.Text, Log: a.Log}
	if a.Start {
		entry.Start, entry.Stop = a.Program, ""
	}
	return entry, ok
}

// Cell returns the appointment's row.
func (a Appointment) Cell(codec fnd.Codec) fnd.Cell {
	return fnd.Row(a.Day, a.Hour, codec.Encode(&a.Appointment))
}

// Compare orders appointments by time.
func (a Appointment) Compare(b Appointment) int {
	return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Hour, b.Hour))
}

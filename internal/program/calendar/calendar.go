// Package calendar says what kind of day each date is at a site.
package calendar

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/holiday"
	"github.com/lzh-scada/lzh/internal/period"
)

const millisPerDay = period.Wall(24 * time.Hour / time.Millisecond)

// Date is a day of the calendar, counted from 1970-01-01.
type Date int32

// DateOf returns the date that a wall clock shows.
func DateOf(w period.Wall) Date {
	if w < 0 {
		w -= millisPerDay - 1
	}
	return Date(w / millisPerDay)
}

// NewDate returns a date. Like time.Date, it takes a month or day beyond its range.
func NewDate(year int, month time.Month, day int) Date {
	return DateOf(period.Wall(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).UnixMilli()))
}

// Midnight returns what a wall clock shows when the day begins.
func (d Date) Midnight() period.Wall { return period.Wall(d) * millisPerDay }

func (d Date) time() time.Time { return time.UnixMilli(int64(d.Midnight())).UTC() }

// Parts returns the year, the month and the day of the month.
func (d Date) Parts() (year int, month time.Month, day int) { return d.time().Date() }

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday { return d.time().Weekday() }

func (d Date) String() string { return d.time().Format(time.DateOnly) }

// MarshalText writes the date as YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads a date as YYYY-MM-DD.
func (d *Date) UnmarshalText(text []byte) error {
	t, err := time.Parse(time.DateOnly, string(text))
	if err != nil {
		return fmt.Errorf("%.40q is not a date such as 2027-02-08", text)
	}
	*d = NewDate(t.Date())
	return nil
}

// Kind is a kind of day: a weekday (mon to sun), a special day (s1 to s8), or one of the constants.
type Kind string

// The kinds of day beside weekdays and special days.
const (
	Workday  Kind = "workday"  // Monday to Friday without public holidays
	Holiday  Kind = "holiday"  // a public holiday
	Vacation Kind = "vacation" // school holidays, which leave all else as it is
	Term     Kind = "term"     // any day that is no vacation
)

// codes are what a day can count as: the weekdays in the order of time.Weekday, and the special days.
var codes = []Kind{"sun", "mon", "tue", "wed", "thu", "fri", "sat", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8"}

// Kinds lists all kinds of day.
func Kinds() []Kind {
	return slices.Concat(codes[1:7], codes[:1], []Kind{Workday, Holiday, Vacation, Term}, codes[7:])
}

// Mark makes days of a kind, from one date to another, both included.
type Mark struct {
	From Date   `json:"from"`
	To   Date   `json:"to"`
	Kind Kind   `json:"day"`
	Text string `json:"text,omitempty"`
}

// Day is what a date is at a site.
type Day struct {
	Date     Date   `json:"date"`
	Code     Kind   `json:"code"` // its weekday, or the weekday or special day that it is treated as
	Workday  bool   `json:"workday"`
	Holiday  bool   `json:"holiday"`
	Vacation bool   `json:"vacation"`
	Text     string `json:"text,omitempty"`
}

// Calendar knows a site's days. It is never changed, so it may be shared.
type Calendar struct {
	Zone     *time.Location
	Holidays *holiday.Calendar // may be nil
	Marks    []Mark            // where two contradict each other, the later one wins
}

// Day returns what a date is.
func (c *Calendar) Day(date Date) Day {
	day, forced := Day{Date: date, Code: codes[date.Weekday()]}, false
	if c.Holidays != nil {
		day.Text, day.Holiday = c.Holidays.Name(date.Parts())
	}
	for i := range c.Marks {
		mark := &c.Marks[i]
		if date < mark.From || date > mark.To {
			continue
		}
		switch mark.Kind {
		case Vacation, Term:
			day.Vacation = mark.Kind == Vacation
		case Holiday, Workday:
			day.Holiday, forced = mark.Kind == Holiday, mark.Kind == Workday
		default:
			day.Code, forced = mark.Kind, false
		}
		if mark.Text != "" && (mark.Kind != Vacation || !day.Holiday) {
			day.Text = mark.Text
		}
	}
	day.Workday = forced || !day.Holiday && slices.Contains(codes[time.Monday:time.Saturday], day.Code)
	return day
}

// Selector picks days: a Kind, a day of the month (1 to 31, or last), or a day of the year (MM-DD).
type Selector string

// CheckSelectors reports each selector of the list at a path that is none of those forms.
func CheckSelectors(report *document.Report, path string, selectors []Selector) {
	for i, s := range selectors {
		if !s.valid() {
			report.Add(document.Index(path, i), document.Quote(string(s))+" is no kind of day",
				"use mon … sun, workday, holiday, vacation, term, s1 … s8, a day of the month, last, or MM-DD")
		}
	}
}

func (s Selector) valid() bool {
	if n, err := strconv.Atoi(string(s)); err == nil {
		return n >= 1 && n <= 31
	}
	_, err := time.Parse(time.DateOnly, "2000-"+string(s))
	return err == nil || s == "last" || slices.Contains(Kinds(), Kind(strings.ToLower(string(s))))
}

// Picks reports whether the selector picks a day.
func (s Selector) Picks(day Day) bool {
	switch kind := Kind(strings.ToLower(string(s))); {
	case kind == Workday:
		return day.Workday
	case kind == Holiday:
		return day.Holiday
	case kind == Vacation || kind == Term:
		return day.Vacation == (kind == Vacation)
	case s == "last":
		_, _, next := (day.Date + 1).Parts()
		return next == 1
	case s == "" || s[0] > '9':
		return kind == day.Code
	case strings.Contains(string(s), "-"):
		return strings.HasSuffix(day.Date.String(), string(s))
	default:
		n, _ := strconv.Atoi(string(s))
		_, _, dayOfMonth := day.Date.Parts()
		return n == dayOfMonth
	}
}

// PicksAny reports whether any of the selectors picks a day.
func PicksAny(selectors []Selector, day Day) bool {
	return slices.ContainsFunc(selectors, func(s Selector) bool { return s.Picks(day) })
}

package tabular

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
)

// DateOrder says how to read 01/02/2024. The zero value leaves it to be detected.
type DateOrder string

// The orders of day and month.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// ParseDateOrder reads the option "date_order": dmy (or day-first), mdy (or month-first), or nothing.
func ParseDateOrder(word string) (DateOrder, error) {
	switch Fold(word) {
	case "":
		return "", nil
	case "dmy", "day-first":
		return DayFirst, nil
	case "mdy", "month-first":
		return MonthFirst, nil
	default:
		return "", fmt.Errorf("%.40q is no order of dates; use dmy (day first) or mdy (month first)", word)
	}
}

// IsDate reports whether the cell starts with a date that is written out, not a number.
func (c Cell) IsDate() bool {
	d, _ := cutDate(c.Text)
	return d.style != noDate
}

// IsClock reports whether the cell is a time of day that is written out, not a number.
func (c Cell) IsClock() bool {
	_, ok := parseClock(c.Text)
	return ok
}

// Times reads the times of one column.
type Times struct {
	given, detected DateOrder
	date1904        bool
}

// Times returns the reader for a column of the rows. Unless the order is given, dates with dots have
// the day first, and those with slashes follow the first whose day is above 12.
func (t *Table) Times(rows []Row, column int, given DateOrder) Times {
	ts := Times{given: given, date1904: t.date1904}
	for _, row := range rows {
		switch d, _ := cutDate(row.Cell(column).Text); {
		case d.style != slashed:
		case d.day > 12:
			ts.detected = DayFirst
			return ts
		case d.month > 12:
			ts.detected = MonthFirst
			return ts
		}
	}
	return ts
}

// Parse reads a date, with or without a time of day. A number is a spreadsheet's count of days,
// seconds or milliseconds since 1970, or digits such as 202401310815.
func (ts Times) Parse(c Cell) (period.Stamp, error) {
	if c.Text == "" {
		return period.Stamp{}, errors.New("the time is missing")
	}
	d, rest := cutDate(c.Text)
	if d.style == noDate {
		if stamp, ok := ts.fromNumber(c.Text); ok {
			return stamp, nil
		}
		return period.Stamp{}, fmt.Errorf("%.40q is no time; write it as 2026-01-31 08:15 or 31.01.2026 08:15", c.Text)
	}
	order := ts.given
	if order == "" && d.style == slashed {
		if order = ts.detected; order == "" && d.day != d.month {
			return period.Stamp{}, fmt.Errorf("%.40q can have the day or the month first, and no other row tells which; "+
				"set the option date_order to dmy or mdy", c.Text)
		}
	}
	if order == MonthFirst && (d.style == slashed || d.style == dotted) {
		d.day, d.month = d.month, d.day
	}
	if !d.valid() {
		return period.Stamp{}, fmt.Errorf("%.40q is no date: there is no day %d in month %d", c.Text, d.day, d.month)
	}
	stamp := period.Stamp{Wall: period.Wall(d.midnight().UnixMilli())}
	if rest == "" {
		return stamp, nil
	}
	s := scanner(rest)
	s.skip("Tt,_")
	clock, ok := parseClock(string(s))
	if !ok || len(s) == len(rest) {
		return period.Stamp{}, fmt.Errorf("%.40q has no time of day like 08:15 or 08:15:30+01:00 after its date", c.Text)
	}
	return clock.on(stamp), nil
}

// ParsePair reads a date and a time of day that stand in two cells.
func (ts Times) ParsePair(day, timeOfDay Cell) (period.Stamp, error) {
	stamp, err := ts.Parse(day)
	if err != nil {
		return stamp, err
	}
	c, ok := parseClock(timeOfDay.Text)
	if !ok {
		// A spreadsheet's time of day is a fraction of a day. In a CSV file, 1 is more likely one o'clock.
		c.sinceMidnight, ok = days(timeOfDay.Text)
		ok = ok && (c.sinceMidnight < 24*time.Hour || c.sinceMidnight == 24*time.Hour && timeOfDay.Numeric)
	}
	if !ok {
		return period.Stamp{}, fmt.Errorf("%.40q is no time of day; write it as 08:15", timeOfDay.Text)
	}
	switch own := time.Duration(stamp.Wall) % (24 * 3600 * 1000) * time.Millisecond; own {
	case 0:
		return c.on(stamp), nil
	case c.sinceMidnight:
		return stamp, nil
	default:
		return period.Stamp{}, fmt.Errorf("%.40q and %.40q are two times of day; keep one", day.Text, timeOfDay.Text)
	}
}

func (c clock) on(midnight period.Stamp) period.Stamp {
	midnight.Wall += period.Wall(c.sinceMidnight.Milliseconds())
	if c.hasOffset {
		midnight.Offset, midnight.HasOffset = c.offset, true
	}
	return midnight
}

// fromNumber tells the kinds of numeric time apart by their size.
func (ts Times) fromNumber(text string) (period.Stamp, bool) {
	const (
		daysTo1970     = 25569 // from a spreadsheet's day 0
		daysTo1904     = 1462
		longestCompact = "20060102150405"
	)
	whole, _, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	if whole == "" || !allDigits(whole) {
		return period.Stamp{}, false
	}
	switch len(whole) {
	case 5:
		since, ok := days(text)
		if since -= daysTo1970 * 24 * time.Hour; ts.date1904 {
			since += daysTo1904 * 24 * time.Hour
		}
		return period.Stamp{Wall: period.Wall(since.Milliseconds())}, ok
	case 8, 12, 14:
		t, err := time.Parse(longestCompact[:len(whole)], text)
		return period.Stamp{Wall: period.Wall(t.UnixMilli())}, err == nil
	case 10, 13:
		v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		if len(whole) == 10 {
			v *= 1000
		}
		// Ten digits that start with 20 are more likely 2024013108 than a time after 2033.
		ok := err == nil && v < 1e13 && (len(whole) == 13 || !strings.HasPrefix(whole, "20"))
		return period.Stamp{Wall: period.Wall(math.Round(v)), HasOffset: true}, ok
	default:
		return period.Stamp{}, false
	}
}

// days reads a number of days below 100,000. Such a number is rounded, as 0.010417 is for a quarter
// hour, so the result is the roundest duration that gives the same digits.
func days(text string) (time.Duration, bool) {
	text = strings.Replace(text, ",", ".", 1)
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v >= 0 && v < 100_000) {
		return 0, false
	}
	const day = float64(24 * time.Hour)
	_, fraction, _ := strings.Cut(text, ".")
	exact := time.Duration(v * day)
	blur := max(time.Duration(day/2*math.Pow10(-len(fraction))), time.Millisecond/2)
	for _, unit := range []time.Duration{time.Minute, time.Second} {
		if round := exact.Round(unit); (round - exact).Abs() <= blur {
			return round, true
		}
	}
	return exact.Round(time.Millisecond), true
}

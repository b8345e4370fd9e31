// Package energy turns the daily consumption of meters into the figures of an energy report: totals by
// medium, weather correction, cost, CO₂, a ranking and load profiles. It does no I/O.
//
// What is not known is never taken for zero. A figure that lacks a part says so, and a comparison uses
// only the days that both of its sides have.
package energy

import (
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// Period is a calendar year, or one of its months.
type Period struct {
	Year  int
	Month time.Month // 0: the whole year
}

// ParsePeriod reads a year such as 2026, or a month such as 2026-03.
func ParsePeriod(text string) (Period, error) {
	for _, layout := range []string{"2006", "2006-01"} {
		if t, err := time.Parse(layout, text); err == nil && t.Year() > 1970 && t.Year() < 2200 {
			if layout == "2006" {
				return Period{Year: t.Year()}, nil
			}
			return Period{t.Year(), t.Month()}, nil
		}
	}
	return Period{}, fmt.Errorf("%.40q is neither a year such as 2026 nor a month such as 2026-03", text)
}

func (p Period) String() string {
	if p.Month == 0 {
		return fmt.Sprint(p.Year)
	}
	return fmt.Sprintf("%d-%02d", p.Year, p.Month)
}

// Add returns the period of the same length that lies n further on.
func (p Period) Add(n int) Period {
	if p.Month == 0 {
		return Period{Year: p.Year + n}
	}
	year, month, _ := calendar.NewDate(p.Year, p.Month+time.Month(n), 1).Parts()
	return Period{year, month}
}

// YearBefore returns the same period of the year before.
func (p Period) YearBefore() Period { return Period{p.Year - 1, p.Month} }

// Days returns the period's days.
func (p Period) Days() Days { return Days{p.first(), p.Add(1).first()} }

func (p Period) first() calendar.Date { return calendar.NewDate(p.Year, max(p.Month, time.January), 1) }

// stretch is some days, and their counterpart a year earlier.
type stretch struct{ now, before Days }

func (p Period) whole() stretch { return stretch{p.Days(), p.YearBefore().Days()} }

// parts returns the months of a year, or the days of a month.
func (p Period) parts() (parts []stretch) {
	if p.Month == 0 {
		for month := time.January; month <= time.December; month++ {
			parts = append(parts, Period{p.Year, month}.whole())
		}
		return parts
	}
	days := p.Days()
	for day := days.From; day < days.To; day++ {
		part := stretch{now: Days{day, day + 1}}
		if before, exists := yearBefore(day); exists {
			part.before = Days{before, before + 1}
		}
		parts = append(parts, part)
	}
	return parts
}

// Days is the days from From up to but not including To.
type Days struct{ From, To calendar.Date }

// Len returns their number.
func (d Days) Len() int { return int(d.To - d.From) }

// Before returns those that lie before a day.
func (d Days) Before(day calendar.Date) Days { return Days{d.From, max(d.From, min(d.To, day))} }

// yearBefore returns the same date a year earlier, which 29 February does not have.
func yearBefore(day calendar.Date) (calendar.Date, bool) {
	year, month, n := day.Parts()
	return calendar.NewDate(year-1, month, n), month != time.February || n != 29
}

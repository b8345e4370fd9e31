// Package weather has daily mean temperatures and their degree days: from the files of the Deutscher
// Wetterdienst (DWD), or from a site's own sensor.
package weather

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// The temperatures of degree days 20/15, in °C.
const (
	indoor       = 20.0
	HeatingLimit = 15.0
)

// plausible reports whether an outdoor temperature can be real.
func plausible(celsius float64) bool { return math.Abs(celsius) <= 60 }

// Means are daily mean temperatures in °C. A day that is absent is unknown.
type Means map[calendar.Date]float64

// DegreeDays returns a day's degree days 20/15 in Kd, and whether they are known.
func (m Means) DegreeDays(day calendar.Date) (float64, bool) {
	mean, known := m[day]
	if !known || mean >= HeatingLimit {
		return 0, known
	}
	return indoor - mean, true
}

// Year is the degree days of a calendar year.
type Year struct {
	Year       int     `json:"year"`
	DegreeDays float64 `json:"degree_days" doc:"20/15, of the days that are known"`
	Days       int     `json:"days" doc:"Those that are known"`
	Complete   bool    `json:"complete"`
}

// Span returns the first and the last day that is known. There must be one.
func (m Means) Span() (first, last calendar.Date) {
	first, last = math.MaxInt32, math.MinInt32
	for day := range m {
		first, last = min(first, day), max(last, day)
	}
	return first, last
}

// Years returns every year from the first known day to the last.
func (m Means) Years() (years []Year) {
	if len(m) == 0 {
		return nil
	}
	first, last := m.Span()
	for number, _, _ := first.Parts(); newYear(number) <= last; number++ {
		year, from, to := Year{Year: number}, newYear(number), newYear(number+1)
		for day := from; day < to; day++ {
			if kd, known := m.DegreeDays(day); known {
				year.DegreeDays, year.Days = year.DegreeDays+kd, year.Days+1
			}
		}
		year.DegreeDays, year.Complete = hundredths(year.DegreeDays), year.Days == int(to-from)
		years = append(years, year)
	}
	return years
}

// Normal returns the mean degree days of the newest 20 complete years. It takes at least three.
func (m Means) Normal() (float64, bool) {
	const fewest, most = 3, 20
	years, sum, n := m.Years(), 0.0, 0
	for i := len(years) - 1; i >= 0 && n < most; i-- {
		if years[i].Complete {
			sum, n = sum+years[i].DegreeDays, n+1
		}
	}
	if n < fewest {
		return 0, false
	}
	return hundredths(sum / float64(n)), true
}

// monthShares are the thousandths of a year's degree days that German heating bills give each month.
var monthShares = [12]float64{170, 150, 130, 80, 40, 40.0 / 3, 40.0 / 3, 40.0 / 3, 30, 80, 120, 160}

// NormalShare returns the part of a normal year's degree days that falls on a day.
func NormalShare(day calendar.Date) float64 {
	year, month, _ := day.Parts()
	return monthShares[month-1] / 1000 / float64(calendar.NewDate(year, month+1, 1)-calendar.NewDate(year, month, 1))
}

func newYear(year int) calendar.Date { return calendar.NewDate(year, time.January, 1) }

func hundredths(x float64) float64 { return math.Round(x*100) / 100 }

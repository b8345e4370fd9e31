package fnd

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// The dimensions of a point in time. All count from 0.
const (
	DayAbsolute  = 160
	DayOfYear    = 161
	WeekOfYear   = 162
	DayOfMonth   = 164
	DayOfWeek    = 165
	HourOfWeek   = 166
	HourOfDay    = 167
	MinuteOfDay  = 168
	MinuteOfHour = 169
)

// The dimensions of a length of time.
const (
	Seconds = 12 + iota
	Minutes
	Hours
	Days
)

// Day is a day on the wall clock.
const Day = 24 * time.Hour

// Resolution is the finest step that a float holds of every time of day.
const Resolution = 10 * time.Millisecond

// AtOnce is the activation time of what is to hold from now on.
const AtOnce = -1

// timeCodes has each dimension's unit, and the number of them that a value stays below.
var timeCodes = map[uint8]struct {
	unit time.Duration
	end  float64
}{
	DayAbsolute: {Day, 100_000}, DayOfYear: {Day, 366}, WeekOfYear: {7 * Day, 53}, DayOfMonth: {Day, 31}, DayOfWeek: {Day, 7},
	HourOfWeek: {time.Hour, 168}, HourOfDay: {time.Hour, 24}, MinuteOfDay: {time.Minute, 1440}, MinuteOfHour: {time.Minute, 60},
	Seconds: {time.Second, 1e9}, Minutes: {time.Minute, 1e7}, Hours: {time.Hour, 1e6}, Days: {Day, 1e4},
}

// Span returns a length of time, or how far a point in time lies from the start of its year, month, week, day or hour.
// It returns false for another dimension, or a value outside its range.
func Span(code uint8, value float64) (time.Duration, bool) {
	c := timeCodes[code]
	if value >= 0 && value < c.end {
		return time.Duration(value * float64(c.unit)), true
	}
	return 0, false
}

// InUnit undoes Span.
func InUnit(code uint8, span time.Duration) float64 {
	return float64(span) / float64(timeCodes[code].unit)
}

// dayZero follows the specification's example, which counts a 29 February 1900.
var dayZero = time.Date(1899, time.December, 31, 0, 0, 0, 0, time.UTC)

// DateAndHour returns what a time's wall clock shows, in the dimensions 160 and 167.
func DateAndHour(t time.Time) (day, hour float64) {
	_, offset := t.Zone()
	since := t.Add(time.Duration(offset) * time.Second).Sub(dayZero).Truncate(Resolution)
	return float64(since / Day), InUnit(HourOfDay, since%Day)
}

// WallOf undoes DateAndHour, and returns the wall clock as a time in UTC. The day may have a fraction.
func WallOf(day, hour float64) (time.Time, bool) {
	whole, fraction := math.Modf(day)
	_, isDay := Span(DayAbsolute, day)
	// The float itself is within half a step of the time, but its shortest decimal need not be.
	clock, isHour := Span(HourOfDay, float64(number.Narrow(hour)))
	// A float holds the fraction of a day of this century only to about six minutes.
	clock = clock.Round(Resolution) + time.Duration(fraction*float64(Day)).Round(time.Minute)
	return dayZero.AddDate(0, 0, int(whole)).Add(clock), isDay && isHour
}

package fndmap

import (
	"fmt"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
)

// valuesPerMegabyte converts FND's buffer limit, at 50 octets a value in a block.
const valuesPerMegabyte = 20_000

// commonYear numbers the days of a year. It starts on a Monday.
var commonYear = time.Date(2001, time.January, 1, 0, 0, 0, 0, time.UTC)

// CodeOf returns a time that returns in one of FND's dimensions.
func CodeOf(r period.Recurrence) fnd.Coded {
	span := time.Duration(r.Hour)*time.Hour + time.Duration(r.Minute)*time.Minute
	var code uint8
	switch r.Span {
	case period.Hourly:
		code = fnd.MinuteOfHour
	case period.Daily:
		code = fnd.HourOfDay
	case period.Weekly:
		code, span = fnd.DayOfWeek, span+time.Duration(r.Day)*fnd.Day
	case period.Monthly:
		code, span = fnd.DayOfMonth, span+time.Duration(r.Day-1)*fnd.Day
	case period.Yearly:
		code, span = fnd.DayOfYear, span+time.Date(commonYear.Year(), r.Month, r.Day, 0, 0, 0, 0, time.UTC).Sub(commonYear)
	default:
		return fnd.Never
	}
	return fnd.Coded{Code: code, Value: fnd.Round(fnd.InUnit(code, span))}
}

// RecurrenceOf undoes CodeOf, to the minute.
func RecurrenceOf(c fnd.Coded) (period.Recurrence, error) {
	if !(c.Value >= 0) {
		return period.Recurrence{}, nil
	}
	span, ok := fnd.Span(c.Code, c.Value)
	t := commonYear.Add(span.Round(time.Minute))
	r := period.Recurrence{Hour: t.Hour(), Minute: t.Minute()}
	switch c.Code {
	case fnd.MinuteOfHour:
		r.Span, r.Hour = period.Hourly, 0
	case fnd.HourOfDay, fnd.MinuteOfDay:
		r.Span = period.Daily
	case fnd.DayOfWeek, fnd.HourOfWeek:
		r.Span, r.Day = period.Weekly, (t.YearDay()-1)%7
	case fnd.DayOfMonth:
		r.Span, r.Day = period.Monthly, t.Day()
	case fnd.DayOfYear, fnd.WeekOfYear:
		r.Span, r.Month, r.Day = period.Yearly, t.Month(), t.Day()
	}
	if !ok || r.Span == 0 {
		return r, fmt.Errorf("%v in dimension %d is no time that returns", c.Value, c.Code)
	}
	return r, nil
}

// Profile returns the times and the buffer limit of a connection profile.
func Profile(l site.Link) fnd.Profile {
	p := fnd.Profile{
		Cycle: fnd.Coded{Code: fnd.Seconds, Value: fnd.Round(l.Cycle.Std().Seconds())}, Megabytes: -1,
		Sync: CodeOf(l.Sync), Wait: fnd.Round(l.Retry.Std().Minutes()),
	}
	if l.BufferLimit > 0 {
		p.Megabytes = fnd.Round(float64(l.BufferLimit) / valuesPerMegabyte)
	}
	for i := range p.Windows {
		from, to := fnd.Never, fnd.Never
		if i < len(l.Windows) {
			from, to = CodeOf(l.Windows[i].From), CodeOf(l.Windows[i].To)
		}
		p.Windows[i] = fnd.Window{Code: from.Code, From: from.Value, To: to.Value}
	}
	return p
}

// SetProfile undoes Profile. The link has yet to be checked.
func SetProfile(l *site.Link, p fnd.Profile) (err error) {
	cycle, ok := fnd.Span(p.Cycle.Code, p.Cycle.Value)
	if p.Cycle.Value > 0 && (!ok || p.Cycle.Code > fnd.Days) {
		return fmt.Errorf("%v in dimension %d is no cycle", p.Cycle.Value, p.Cycle.Code)
	}
	wait, _ := fnd.Span(fnd.Minutes, p.Wait)
	l.Cycle, l.Retry = document.Duration(cycle.Round(time.Millisecond)), document.Duration(wait.Round(time.Millisecond))
	if l.BufferLimit, l.Windows = 0, nil; p.Megabytes >= 0 {
		l.BufferLimit = int(min(max(1, math.Round(p.Megabytes*valuesPerMegabyte)), math.MaxInt32))
	}
	for _, w := range p.Windows {
		var window site.Window
		if !(w.From >= 0 && w.To >= 0) || w.From == w.To {
			continue
		}
		if window.From, err = RecurrenceOf(fnd.Coded{Code: w.Code, Value: w.From}); err != nil {
			return err
		}
		if window.To, err = RecurrenceOf(fnd.Coded{Code: w.Code, Value: w.To}); err != nil {
			return err
		}
		l.Windows = append(l.Windows, window)
	}
	l.Sync, err = RecurrenceOf(p.Sync)
	return err
}

// Paces reports whether a profile says when buffered values are sent. Without that they wait to be fetched.
func Paces(l site.Link) bool { return l.Cycle != 0 || l.BufferLimit != 0 || l.Sync.Span != 0 }

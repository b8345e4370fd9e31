package ics

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/teambition/rrule-go"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

const day = 24 * time.Hour

// windowsZones are the names that Outlook gives the zones in and around Europe.
var windowsZones = map[string]string{
	"W. Europe Standard Time": "Europe/Berlin", "Central Europe Standard Time": "Europe/Budapest",
	"Central European Standard Time": "Europe/Warsaw", "Romance Standard Time": "Europe/Paris",
	"GMT Standard Time": "Europe/London", "Greenwich Standard Time": "Atlantic/Reykjavik",
	"E. Europe Standard Time": "Europe/Chisinau", "FLE Standard Time": "Europe/Kyiv", "GTB Standard Time": "Europe/Bucharest",
	"Eastern Standard Time": "America/New_York", "Central Standard Time": "America/Chicago", "Pacific Standard Time": "America/Los_Angeles",
}

func (r *reader) zoneOf(name string) *time.Location {
	if r.zones[name] == nil {
		r.zones[name] = r.loadZone(name)
	}
	return r.zones[name]
}

func (r *reader) loadZone(name string) *time.Location {
	if known, ok := windowsZones[name]; ok {
		name = known
	}
	if zone, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" {
		return zone
	}
	if name != "" {
		r.note("The zone %s is unknown; its times are taken as local.", document.Quote(name))
	}
	return r.Zone
}

var withoutMarks = strings.NewReplacer("-", "", ":", "")

// time reads a date or a time. A date is its midnight in the reader's zone.
func (r *reader) time(p property, text string) (t time.Time, isDate bool, err error) {
	compact := withoutMarks.Replace(strings.ToUpper(strings.TrimSpace(text)))
	switch utc, isUTC := strings.CutSuffix(compact, "Z"); {
	case len(compact) == len("20060102"):
		t, err = time.ParseInLocation("20060102", compact, r.Zone)
		isDate = true
	case isUTC:
		t, err = time.Parse("20060102T150405", utc)
	default:
		t, err = time.ParseInLocation("20060102T150405", compact, r.zoneOf(p.zone))
	}
	if err != nil || t.Year() < 1900 || t.Year() > 2199 {
		return t, false, fmt.Errorf("%s in line %d: %s is no date or time from 1900 to 2199", p.name, p.line, document.Quote(text))
	}
	return t, isDate, nil
}

func (r *reader) date(t time.Time) calendar.Date { return calendar.NewDate(t.In(r.Zone).Date()) }

// wallLength returns how far apart two times are on the reader's wall clock.
func (r *reader) wallLength(from, to time.Time) time.Duration {
	_, before := from.In(r.Zone).Zone()
	_, after := to.In(r.Zone).Zone()
	return to.Sub(from) + time.Duration(after-before)*time.Second
}

var durationPattern = regexp.MustCompile(`^\+?P(?:(\d{1,4})W)?(?:(\d{1,4})D)?(?:T(?:(\d{1,5})H)?(?:(\d{1,7})M)?(?:(\d{1,8})S)?)?$`)

// length returns how long an event lasts on the wall clock. With no end, or one equal to its start, it
// covers the day on which it starts.
func (r *reader) length(e event, start time.Time) (length time.Duration, err error) {
	if p, ok := e.first("DTEND"); ok {
		end, _, err := r.time(p, p.value)
		if err == nil && end.Before(start) {
			err = errors.New("it ends before it starts")
		}
		return r.wallLength(start, end), err
	}
	p, ok := e.first("DURATION")
	match := durationPattern.FindStringSubmatch(strings.ToUpper(p.value))
	if ok && match == nil {
		return 0, fmt.Errorf("DURATION in line %d: %s is no duration", p.line, document.Quote(p.value))
	}
	for i, unit := range []time.Duration{7 * day, day, time.Hour, time.Minute, time.Second} {
		if ok {
			n, _ := strconv.Atoi(match[i+1])
			length += time.Duration(n) * unit
		}
	}
	return length, nil
}

// add adds the days of an event and its repeats.
func (r *reader) add(e event) error {
	text := plainText(e.value("SUMMARY"))
	if strings.EqualFold(e.value("STATUS"), "CANCELLED") {
		r.note("%s is cancelled, and left out.", document.Quote(text))
		return nil
	}
	if p, damaged := e.first(unreadable); damaged {
		return fmt.Errorf("line %d cannot be read: %s", p.line, document.Quote(p.value))
	}
	p, ok := e.first("DTSTART")
	if !ok {
		return errors.New("it has no DTSTART")
	}
	start, isDate, err := r.time(p, p.value)
	if err != nil {
		return err
	}
	length, err := r.length(e, start)
	if err != nil {
		return err
	}
	starts, err := r.starts(e, start)
	if err != nil {
		return err
	}
	if !isDate && length > 0 && length < day-time.Hour {
		r.note("%s lasts less than a day, and counts for the whole of it.", document.Quote(text))
	}
	for _, at := range starts {
		hour, minute, second := at.In(r.Zone).Clock()
		end := time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute + time.Duration(second)*time.Second + max(length, 1)
		r.Marks = append(r.Marks, calendar.Mark{From: r.date(at), To: r.date(at) + calendar.Date((end-1)/day), Kind: r.Kind, Text: text})
	}
	return nil
}

// starts returns the times at which an event and its repeats start, one for a day.
func (r *reader) starts(e event, start time.Time) (starts []time.Time, err error) {
	starts = []time.Time{start}
	left := map[calendar.Date]bool{}
	_, standsIn := e.first("RECURRENCE-ID")
	properties := slices.Clone(e.properties)
	for _, other := range r.replaced {
		if !standsIn && other.uid != "" && other.uid == e.value("UID") {
			properties = append(properties, property{other.at.line, "EXDATE", other.at.value, other.at.zone})
		}
	}
	for _, p := range properties {
		var times []time.Time
		switch {
		case p.value == "":
		case p.name == "EXRULE":
			err = errors.New("EXRULE is not supported; list the exceptions with EXDATE")
		case p.name == "RRULE":
			times, err = r.repeats(p, start, e)
		case p.name == "RDATE" || p.name == "EXDATE":
			times, err = r.list(p)
		}
		if err != nil {
			return nil, err
		}
		for _, t := range times {
			if p.name == "EXDATE" {
				left[r.date(t)] = true
			} else if len(starts) <= 2*MaxMarks {
				starts = append(starts, t)
			}
		}
	}
	return slices.DeleteFunc(starts, func(t time.Time) bool {
		gone := left[r.date(t)]
		left[r.date(t)] = true
		return gone
	}), nil
}

func (r *reader) list(p property) (times []time.Time, err error) {
	for text := range strings.SplitSeq(strings.Trim(p.value, ", "), ",") {
		if strings.Contains(text, "/") {
			return nil, fmt.Errorf("%s in line %d: a period is not supported; make it an event of its own", p.name, p.line)
		}
		t, _, err := r.time(p, text)
		if err != nil {
			return nil, err
		}
		times = append(times, t)
	}
	return times, nil
}

func (r *reader) repeats(p property, start time.Time, e event) ([]time.Time, error) {
	wrong := func(why string) error { return fmt.Errorf("RRULE in line %d: %.200s", p.line, why) }
	option, err := rrule.StrToROptionInLocation(strings.Trim(strings.ToUpper(p.value), "; "), start.Location())
	if err != nil {
		return nil, wrong(err.Error())
	}
	if option.Freq > rrule.DAILY || len(option.Byhour)+len(option.Byminute)+len(option.Bysecond) > 3 {
		return nil, wrong("it repeats more often than daily")
	}
	// An end that is only a date includes that day, whatever the event's time.
	if strings.Contains(strings.ToUpper(p.value), "UNTIL") && !untilTime.MatchString(p.value) {
		option.Until = option.Until.Add(day - time.Second)
	}
	// With no end of its own, a rule stops only at its count or in lastYear, which tells how far it has searched.
	until := option.Until
	option.Dtstart, option.Until = start, time.Time{}
	rule, err := rrule.NewRRule(*option)
	if err != nil {
		return nil, wrong(err.Error())
	}
	var times []time.Time
	next, reached := rule.Iterator(), start.Year()
	for len(times) <= MaxMarks && (option.Count <= 0 || len(times) < option.Count) {
		t, ok := next()
		if reached = t.Year(); !ok {
			reached = lastYear
		}
		if !ok || !until.IsZero() && t.After(until) {
			break
		}
		if r.date(t) > r.Until {
			r.note("%s is repeated up to %s.", document.Quote(plainText(e.value("SUMMARY"))), r.Until)
			break
		}
		times = append(times, t)
	}
	if r.years += reached - start.Year() + 1; r.years > maxYears {
		return nil, wrong(fmt.Sprintf("the file's rules search more than %d years for their days; remove those that fit none", maxYears))
	}
	return times, nil
}

var untilTime = regexp.MustCompile(`(?i)UNTIL=\d{8}T`)

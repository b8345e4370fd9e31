// Package ics reads the days that an iCalendar file covers, such as a state's school holidays.
package ics

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/charset"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// The limits of a file.
const (
	MaxBytes = 8 << 20
	MaxMarks = 5000 // events, with their repeats
	MaxLines = 300_000
	// maxYears is how many years the rules of repeats may search together. One that fits no day searches up to lastYear.
	maxYears = 100_000
	lastYear = 9999
	maxText  = 200 // characters of a summary that are kept
)

var tooManyEvents = fmt.Sprintf("the file has more than %d events, with their repeats", MaxMarks)

// Options say how a file is read.
type Options struct {
	Zone  *time.Location // in which times become dates
	Kind  calendar.Kind  // of the days
	Until calendar.Date  // up to which events are repeated
}

// Result is what a file holds.
type Result struct {
	Title  string          `json:"title"`
	Events int             `json:"events"`
	Marks  []calendar.Mark `json:"marks"`
	Notes  []string        `json:"notes" doc:"What was left out or assumed"`
}

// property is one line of a file, unfolded.
type property struct {
	line        int
	name, value string
	zone        string // its TZID
}

// event is a VEVENT with the properties of its own, not those of its reminders.
type event struct {
	line       int
	properties []property
}

// first returns the event's first property of a name that has a value.
func (e event) first(name string) (property, bool) {
	if i := slices.IndexFunc(e.properties, func(p property) bool { return p.name == name && p.value != "" }); i >= 0 {
		return e.properties[i], true
	}
	return property{}, false
}

func (e event) value(name string) string {
	p, _ := e.first(name)
	return p.value
}

var unescape = strings.NewReplacer(`\n`, " ", `\N`, " ", `\,`, ",", `\;`, ";", `\\`, `\`)

func plainText(escaped string) string {
	text := []rune(strings.Join(strings.Fields(unescape.Replace(escaped)), " "))
	return string(text[:min(len(text), maxText)])
}

// Read reads a file whole or not at all. The error is a *document.Error that names each event that
// cannot be read.
func Read(ctx context.Context, data []byte, options Options) (Result, error) {
	r := reader{Options: options, zones: map[string]*time.Location{}, Result: Result{Marks: []calendar.Mark{}, Notes: []string{}}}
	events := r.events(data)
	if len(events) > MaxMarks {
		r.fail(events[MaxMarks].line, "", tooManyEvents)
		return Result{}, &r.problems
	}
	for _, e := range events {
		if id, replaces := e.first("RECURRENCE-ID"); replaces {
			r.replaced = append(r.replaced, replacement{e.value("UID"), id})
		}
	}
	for _, e := range events {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		if err := r.add(e); err != nil {
			r.fail(e.line, "event "+document.Quote(plainText(e.value("SUMMARY"))), err.Error())
		}
		if len(r.Marks) > MaxMarks {
			r.fail(e.line, "", tooManyEvents)
		}
		if len(r.Marks) > MaxMarks || r.years > maxYears {
			break
		}
	}
	if r.problems.Problems != nil {
		return Result{}, &r.problems
	}
	r.Events = len(events)
	slices.SortStableFunc(r.Marks, func(a, b calendar.Mark) int { return cmp.Compare(a.From, b.From) })
	return r.Result, nil
}

type reader struct {
	Options
	Result
	replaced []replacement
	problems document.Error
	years    int // that rules have searched
	zones    map[string]*time.Location
}

// replacement is a repeat of an event that another event stands in for.
type replacement struct {
	uid string
	at  property
}

func (r *reader) fail(line int, where, message string) {
	const most = 100
	if r.problems.More = len(r.problems.Problems) == most; !r.problems.More {
		r.problems.Problems = append(r.problems.Problems, document.Problem{Line: line, Path: where, Message: message})
	}
}

func (r *reader) note(format string, args ...any) {
	const most = 100
	if text := fmt.Sprintf(format, args...); len(r.Notes) < most && !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

var (
	lineEnd     = regexp.MustCompile(`\r*\n|\r`)
	contentLine = regexp.MustCompile(`^([A-Za-z0-9-]+)((?:;(?:[^":]|"[^"]*")*)?):(.*)$`)
	zoneName    = regexp.MustCompile(`(?i);TZID=(?:"([^"]*)"|([^;]*))`)
	// splitLetter is a fold inside a letter of UTF-8, which some writers make and which must be mended
	// before the text is decoded.
	splitLetter = regexp.MustCompile(`\r?\n[ \t]`)
)

// mendLetters takes out each fold that is followed by the rest of a letter.
func mendLetters(data []byte) []byte {
	var mended []byte
	done := 0
	for _, fold := range splitLetter.FindAllIndex(data, -1) {
		if fold[0] > 0 && fold[1] < len(data) && data[fold[0]-1] >= 0x80 && data[fold[1]]&0xC0 == 0x80 {
			mended, done = append(mended, data[done:fold[0]]...), fold[1]
		}
	}
	return append(mended, data[done:]...)
}

// unfold returns the file's properties. A line that is none is the rest of a text whose writer forgot to fold it.
func unfold(text string) (properties []property) {
	lines := lineEnd.Split(text, -1)
	for i := 0; i < len(lines); i++ {
		number := i + 1
		var line strings.Builder
		for line.WriteString(lines[i]); i+1 < len(lines) && lines[i+1] != "" && strings.ContainsRune(" \t", rune(lines[i+1][0])); i++ {
			line.WriteString(lines[i+1][1:])
		}
		if match := contentLine.FindStringSubmatch(line.String()); match != nil {
			p := property{line: number, name: strings.ToUpper(match[1]), value: strings.TrimSpace(match[3])}
			if zone := zoneName.FindStringSubmatch(match[2]); zone != nil {
				p.zone = zone[1] + zone[2]
			}
			properties = append(properties, p)
		} else if damaged := strings.ToUpper(line.String()); slices.ContainsFunc(vital, func(name string) bool { return strings.HasPrefix(damaged, name) }) {
			properties = append(properties, property{line: number, name: unreadable, value: line.String()})
		}
	}
	return properties
}

// vital are the properties that decide on days. A damaged line of one is kept as unreadable.
var vital = []string{"DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID"}

const unreadable = "?"

func (r *reader) events(data []byte) (events []event) {
	if len(data) > MaxBytes {
		r.fail(0, "", fmt.Sprintf("the file is larger than %d MB", MaxBytes>>20))
		return nil
	}
	if max(bytes.Count(data, []byte("\n")), bytes.Count(data, []byte("\r"))) > MaxLines {
		r.fail(0, "", fmt.Sprintf("the file has more than %d lines", MaxLines))
		return nil
	}
	text, err := charset.Decode(mendLetters(data))
	if err != nil {
		r.fail(0, "", err.Error())
		return nil
	}
	var open []string
	calendars := 0
	for _, p := range unfold(text) {
		inEvent := len(open) > 0 && open[len(open)-1] == "VEVENT"
		switch component := strings.ToUpper(p.value); {
		case p.name == "BEGIN" && component == "VEVENT" && len(open) != 1, p.name == "END" && (len(open) == 0 || open[len(open)-1] != component):
			r.fail(p.line, "", fmt.Sprintf("%s:%.40s is out of place; a BEGIN or END before it is missing", p.name, p.value))
			return nil
		case p.name == "BEGIN":
			if open = append(open, component); component == "VEVENT" {
				events = append(events, event{line: p.line})
			} else if component == "VCALENDAR" {
				calendars++
			}
		case p.name == "END":
			open = open[:len(open)-1]
		case inEvent:
			events[len(events)-1].properties = append(events[len(events)-1].properties, p)
		case p.name == "X-WR-CALNAME":
			r.Title = plainText(p.value)
		}
	}
	switch {
	case calendars == 0:
		r.fail(0, "", "this is no iCalendar file: it has no BEGIN:VCALENDAR")
	case len(open) > 0:
		r.fail(0, "", "the file ends before its END:VCALENDAR, so a part of it is missing")
	case events == nil:
		r.fail(0, "", "the file has no events")
	}
	return events
}

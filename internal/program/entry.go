package program

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
)

// Switch starts or stops a program at a time.
type Switch struct {
	At      point.Millis
	Program string
	Start   bool
	Entry   Entry
}

// Booking keeps a point at a value for a time, whatever the time programs say.
type Booking struct {
	From, To point.Millis
	Point    string
	Value    float64
	Then     *float64
	Entry    Entry
}

func (c compiler) entry(path string, e Entry) {
	switch {
	case e == Entry{At: e.At, Start: e.Start, Text: e.Text, Log: e.Log} && e.Start != "",
		e == Entry{At: e.At, Stop: e.Stop, Text: e.Text, Log: e.Log} && e.Stop != "":
		c.programSwitch(path, e)
	case e == Entry{From: e.From, To: e.To, Day: e.Day, Text: e.Text} && e.Day != "":
		c.mark(path, e)
	case e == Entry{From: e.From, To: e.To, Point: e.Point, Value: e.Value, Then: e.Then, Text: e.Text, Log: e.Log} && e.Point != "":
		c.booking(path, e)
	case !c.report.Has(path):
		c.report.Add(path, "this is no kind of entry", "write {at, start}, {at, stop}, {from, to, day} or {from, to, point, value}")
	}
}

func (c compiler) time(path, text string) (point.Millis, bool) {
	t, err := period.ParseTime(text, c.Zone)
	if err != nil {
		c.report.Add(path, document.Quote(text)+" is not a time", `write it like "2027-08-02T06:00"`)
	}
	return point.At(t), err == nil
}

func (c compiler) programSwitch(path string, e Entry) {
	id, key := e.Start, ".start"
	if e.Stop != "" {
		id, key = e.Stop, ".stop"
	}
	at, ok := c.time(path+".at", e.At)
	if !c.hasProgram(id) {
		c.report.Add(path+key, "there is no program "+document.Quote(id), "name a program of this site")
	} else if ok {
		c.plan.Switches = append(c.plan.Switches, Switch{At: at, Program: id, Start: e.Start != "", Entry: e})
	}
}

func (c compiler) mark(path string, e Entry) {
	mark := calendar.Mark{Kind: e.Day, Text: e.Text}
	fromErr, toErr := mark.From.UnmarshalText([]byte(e.From)), mark.To.UnmarshalText([]byte(cmp.Or(e.To, e.From)))
	switch kinds := calendar.Kinds(); {
	case fromErr != nil:
		c.report.Add(path+".from", fromErr.Error(), "")
	case toErr != nil:
		c.report.Add(path+".to", toErr.Error(), "")
	case mark.To < mark.From:
		c.report.Add(path+".to", "the last day lies before the first", "swap them")
	case !slices.Contains(kinds, e.Day):
		c.report.Add(path+".day", document.Quote(string(e.Day))+" is no kind of day", fmt.Sprintf("use one of %v", kinds))
	default:
		c.plan.Calendar.Marks = append(c.plan.Calendar.Marks, mark)
	}
}

func (c compiler) booking(path string, e Entry) {
	before := c.report.Count()
	from, _ := c.time(path+".from", e.From)
	to, _ := c.time(path+".to", e.To)
	if c.report.Count() == before && to <= from {
		c.report.Add(path+".to", "the booking ends before it begins", "write both with their times of day")
	}
	nominal, _ := field.Lookup(string(field.Nominal))
	target, err := c.scope.Target("", e.Point)
	if err != nil || !target.CanWrite(nominal) {
		c.report.Add(path+".point", document.Quote(e.Point)+" is no switch or setpoint of this site", "name one")
		return
	}
	booking := Booking{From: from, To: to, Point: e.Point, Value: c.value(path+".value", e.Value, nominal, target), Entry: e}
	scheduled := slices.ContainsFunc(c.plan.Programs, func(p *Compiled) bool {
		return slices.ContainsFunc(p.Tasks, func(t Task) bool { return t.Ref == script.Ref{Address: e.Point, Field: field.Nominal} })
	})
	if e.Then != "" {
		booking.Then = new(c.value(path+".then", e.Then, nominal, target))
	} else if !scheduled {
		c.report.Add(path+".then", "no time program sets this point, so it would stay as booked for good", "add then, with the value for afterwards")
	}
	if c.report.Count() == before {
		c.plan.Bookings = append(c.plan.Bookings, booking)
	}
}

package program

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
)

// undefined is the value that takes a limit away.
const undefined = "UNDEF"

// Task is a step that is ready to run.
type Task struct {
	Schedule
	Ref   script.Ref
	Value float64 // of an octet, in its place; NaN for UNDEF
	Bits  uint8
	Step  Step
}

func (c compiler) task(path string, step Step, base Base) (Task, bool) {
	before := c.report.Count()
	task := Task{Step: step, Schedule: Schedule{calendar: c.plan.Calendar, days: step.Days, except: step.Except}}
	switch {
	case (step.At == "") == (step.Cron == ""):
		c.report.Add(path+".at", "a step has either at or cron", `write at: "05:30"`)
	case step.At != "":
		if err := task.setAt(step.At, base); err != nil {
			c.report.Add(path+".at", document.Quote(step.At)+" is not a time for this step", err.Error())
		}
	default:
		if err := task.setCron(step.Cron); err != nil {
			c.report.Add(path+".cron", document.Quote(step.Cron)+" is not a cron expression", err.Error())
		} else if !task.cronEver() {
			c.report.Add(path+".cron", "there is no such day", "check the day and the month")
		}
	}
	calendar.CheckSelectors(c.report, path+".days", step.Days)
	calendar.CheckSelectors(c.report, path+".except", step.Except)
	c.aim(path, &task)
	return task, c.report.Count() == before && task.times != nil
}

// cronEver reports whether the cron expression picks any day, as it then does in a leap year.
func (s *Schedule) cronEver() bool {
	for date := calendar.NewDate(2000, 1, 1); date < calendar.NewDate(2001, 1, 1); date++ {
		if cronPicks(s.cron, date) {
			return true
		}
	}
	return false
}

// aim works out what a step writes, and where.
func (c compiler) aim(path string, task *Task) {
	step := task.Step
	target, err := c.scope.Target("", step.Point)
	if err != nil {
		c.report.Add(path+".point", err.Error(), "name a point of this site")
		return
	}
	name := step.Field
	if name == "" {
		name = string(field.Nominal)
	}
	f, known := field.Lookup(name)
	switch {
	case !known:
		c.report.Add(path+".field", "there is no field "+document.Quote(name), document.Suggest(name, field.Names()))
		return
	case !target.CanWrite(f) && step.Field == "":
		c.report.Add(path+".point", fmt.Sprintf("%s is a %s, which takes no commands", step.Point, target.Kind), "name a switch or a setpoint, or another field")
		return
	case !target.CanWrite(f):
		c.report.Add(path+".field", fmt.Sprintf("%s cannot be written at this %s", f.Name, target.Kind), "name another field")
		return
	}
	task.Ref, task.Bits = script.Ref{Address: step.Point, Field: f.Whole}, f.Bits
	task.Value = c.value(path+".value", step.Value, f, target)
	if step.Bits != 0 && (f.Type != field.Octet || f.Bits != math.MaxUint8 || step.Bits < 0 || step.Bits > math.MaxUint8) {
		c.report.Add(path+".bits", "bits are 1 to 255, and only for a whole octet such as mask", "remove them")
	} else if step.Bits != 0 {
		task.Bits = uint8(step.Bits)
	}
}

// value reads what is to be written to a field.
func (c compiler) value(path string, written document.Scalar, f field.Field, target Target) float64 {
	text := strings.TrimSpace(string(written))
	isValue := f.Name == field.Nominal || f.Name == field.Actual
	number, err := strconv.ParseFloat(text, 64)
	switch {
	case text == "":
		c.report.Add(path, "the value is missing", "add it")
	case isValue && target.States != nil:
		i := slices.IndexFunc(target.States, func(state string) bool { return strings.EqualFold(state, text) })
		if i >= 0 {
			return float64(i)
		}
		if err != nil || number != math.Trunc(number) || number < 0 || number >= float64(len(target.States)) {
			c.report.Add(path, document.Quote(text)+" is not a state of this point", document.Suggest(text, target.States))
		}
	case f.Type == field.Octet:
		octet, err := strconv.ParseUint(text, 0, 8)
		placed, fits := f.Place(uint8(octet))
		if err != nil || !fits {
			c.report.Add(path, document.Quote(text)+" does not fit this field", fmt.Sprintf("write a whole number from 0 to %d", f.Extract(math.MaxUint8)))
		}
		return float64(placed)
	case !isValue && strings.EqualFold(text, undefined):
		return math.NaN()
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		c.report.Add(path, document.Quote(text)+" is not a number", "write one such as 21.5")
	case f.Name == field.Nominal && len(target.Range) == 2 && (number < target.Range[0] || number > target.Range[1]):
		c.report.Add(path, fmt.Sprintf("%g is outside the point's range", number), fmt.Sprintf("write a number from %g to %g", target.Range[0], target.Range[1]))
	}
	return number
}

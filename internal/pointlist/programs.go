package pointlist

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
)

// ProgramsOf returns a time program for each of the points, from OfDevice, that its device switches by its own clock. None
// of them is running, since the device goes on doing that.
func ProgramsOf(found []driver.Found, points []site.Point) (programs []program.Program) {
	for _, f := range found {
		i := slices.IndexFunc(points, func(p site.Point) bool { return p.Kind == f.Kind && strings.EqualFold(p.Source, f.Source) })
		if len(f.Steps) == 0 || i < 0 {
			continue
		}
		p := points[i]
		made := program.Program{ID: fmt.Sprint("PROFILE", len(programs)+1), Text: cmp.Or(p.Text, p.Address)}
		made.Base, made.Cyclic = program.Year, true
		for _, step := range f.Steps {
			value := strconv.FormatFloat(point.NewScale(p.Parameters().Scale).Apply(step.Value), 'f', -1, 64)
			if p.Kind.HasStates() {
				value = cmp.Or(p.StateText(step.Value), value)
			}
			made.Steps = append(made.Steps, program.Step{
				Cron: step.Cron, Days: selectors(step.Days), Except: selectors(step.Except), Point: p.Address, Value: document.Scalar(value),
			})
		}
		programs = append(programs, made)
	}
	return programs
}

func selectors(names []string) (list []calendar.Selector) {
	for _, name := range names {
		list = append(list, calendar.Selector(name))
	}
	return list
}

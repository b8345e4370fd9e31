package program

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/holiday"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/script"
)

// The limits of a site's programs.
const (
	MaxPrograms = 1000
	MaxSteps    = 10_000 // of all its programs together
	MaxEntries  = 10_000
)

// Source is the part of a site document that a Plan is made of.
type Source struct {
	Programs  []Program
	Entries   []Entry
	Calendars []string // the shared ones that the site follows
	Zone      *time.Location
	Region    string
}

// Target is what a program needs to know of a point.
type Target struct {
	script.Target
	States []string
	Range  []float64
}

// Scope is what a site's programs may refer to.
type Scope interface {
	// Target returns a point of another site, or with "" of this one. Its error is for the author.
	Target(site, address string) (Target, error)
	// Template returns a template's body with its placeholders filled in.
	Template(name string, bind map[string]document.Scalar) (Body, error)
	// Calendar returns the days of a shared calendar.
	Calendar(name string) ([]calendar.Mark, error)
}

// Plan is a site's programs and calendar, checked and ready to run. It is never changed.
type Plan struct {
	Programs []*Compiled
	Calendar *calendar.Calendar
	Switches []Switch  // by time
	Bookings []Booking // by their start
}

// Compiled is a program that is ready to run. A template's body stands in its Body.
type Compiled struct {
	Program
	Tasks   []Task         // one for each step
	Machine *script.Script // nil without a script
}

// compiler makes a Plan, and reports all that is wrong on the way.
type compiler struct {
	Source
	scope  Scope
	report *document.Report
	plan   *Plan
}

// Compile returns the plan of a source. If it reports problems, the plan lacks what they concern.
func Compile(source Source, scope Scope, report *document.Report) *Plan {
	c := compiler{source, scope, report, &Plan{Calendar: &calendar.Calendar{Zone: source.Zone}}}
	c.plan.Calendar.Holidays, _ = holiday.ForRegion(source.Region)
	if len(source.Programs) > MaxPrograms || len(source.Entries) > MaxEntries {
		report.Add("programs", fmt.Sprintf("a site has at most %d programs and %d calendar entries", MaxPrograms, MaxEntries), "split the site")
		return c.plan
	}
	for i, name := range source.Calendars {
		marks, err := scope.Calendar(name)
		if err != nil {
			report.Add(document.Index("calendars", i), err.Error(), "upload it first, or remove it here")
		}
		c.plan.Calendar.Marks = append(c.plan.Calendar.Marks, marks...)
	}
	steps := 0
	for i := 0; i < len(source.Programs) && !report.Full(); i++ {
		path, p := document.Index("programs", i), source.Programs[i]
		if slices.ContainsFunc(source.Programs[:i], func(other Program) bool { return other.ID == p.ID }) {
			report.Add(path+".id", "another program has the id "+document.Quote(p.ID), "give each program its own")
		}
		if p.Body = c.body(path, p); steps+len(p.Steps) > MaxSteps {
			report.Add(path+".steps", fmt.Sprintf("a site has at most %d steps", MaxSteps), "split the site")
			break
		}
		steps += len(p.Steps)
		c.plan.Programs = append(c.plan.Programs, c.program(path, p))
	}
	for i, entry := range source.Entries {
		c.entry(document.Index("calendar", i), entry)
	}
	slices.SortStableFunc(c.plan.Switches, func(a, b Switch) int { return cmp.Compare(a.At, b.At) })
	slices.SortStableFunc(c.plan.Bookings, func(a, b Booking) int { return cmp.Compare(a.From, b.From) })
	return c.plan
}

func (c compiler) body(path string, p Program) Body {
	switch {
	case p.Template == "" && p.Bind != nil:
		c.report.Add(path+".bind", "there is no template to bind", "name one, or remove this")
	case p.Template == "":
	case p.Base != "" || p.Cyclic || p.Steps != nil || p.Script != "":
		c.report.Add(path+".template", "a template brings its own base, steps and script", "remove those, or the template")
	default:
		body, err := c.scope.Template(p.Template, p.Bind)
		if err != nil {
			c.report.Add(path+".template", err.Error(), "")
		}
		return body
	}
	return p.Body
}

func (c compiler) program(path string, p Program) *Compiled {
	bases := []string{string(Hour), string(Day), string(Week), string(Month), string(Year)}
	if p.Base != "" && !slices.Contains(bases, string(p.Base)) {
		c.report.Add(path+".base", document.Quote(string(p.Base))+" is no base", document.Suggest(string(p.Base), bases))
	}
	compiled := &Compiled{Program: p}
	for i := 0; i < len(p.Steps) && !c.report.Full(); i++ {
		if task, ok := c.task(document.Index(path+".steps", i), p.Steps[i], p.Base); ok {
			compiled.Tasks = append(compiled.Tasks, task)
		}
	}
	if p.Script != "" {
		var problems []script.Problem
		compiled.Machine, problems = script.Compile(p.Script, scriptScope{c})
		for _, problem := range problems {
			c.report.AddWithin(path+".script", problem.Line, problem.Column, problem.Message, problem.Fix)
		}
	}
	return compiled
}

func (c compiler) hasProgram(id string) bool {
	return slices.ContainsFunc(c.Programs, func(p Program) bool { return p.ID == id })
}

type scriptScope struct{ compiler }

func (s scriptScope) Point(site, address string) (script.Target, error) {
	target, err := s.scope.Target(site, address)
	return target.Target, err
}

func (s scriptScope) HasProgram(id string) bool { return s.hasProgram(id) }

// Writes returns each field that the program writes, once, as the whole field that holds it.
func (p *Compiled) Writes() []script.Ref {
	var refs []script.Ref
	if p.Machine != nil {
		refs = slices.Clone(p.Machine.Writes())
	}
	for _, task := range p.Tasks {
		if !slices.Contains(refs, task.Ref) {
			refs = append(refs, task.Ref)
		}
	}
	return refs
}

package site

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/program/template"
)

// Library is what a site's programs may use from outside the site. The zero Library has the built-in
// templates, and takes any shared calendar and any point of another site unchecked.
type Library struct {
	// Template returns a stored template, or nil.
	Template func(name string) *template.Template
	// Calendar returns the days of a shared calendar, and false if there is none of that name.
	Calendar func(name string) ([]calendar.Mark, bool)
	// Site returns another site's document. With nil and no error, its points are not checked.
	Site func(id string) (*Document, error)
}

// Plan returns the site's programs and calendar, ready to run.
func (d *Document) Plan() *program.Plan { return d.plan }

func (d *Document) compile(library Library, report *document.Report) {
	source := program.Source{Programs: d.Programs, Entries: d.Calendar, Calendars: d.Calendars, Zone: d.Zone(), Region: d.Region}
	d.plan = program.Compile(source, &scope{doc: d, Library: library}, report)
}

func (c checker) checkPrograms(library Library) {
	for i, p := range c.doc.Programs[:min(len(c.doc.Programs), program.MaxPrograms)] {
		c.checkID(document.Index("programs", i)+".id", p.ID)
		c.checkLength(document.Index("programs", i)+".text", p.Text, maxText)
	}
	c.doc.compile(library, c.report)
	c.checkDelegated()
	if c.doc.Region != "" && c.doc.plan.Calendar.Holidays == nil && slices.ContainsFunc(c.doc.plan.Programs, usesHolidays) {
		c.report.Add("region", "lzh knows no public holidays for "+document.Quote(c.doc.Region), "name a German state, or remove the region and list the holidays in the calendar")
	}
}

func usesHolidays(p *program.Compiled) bool {
	return slices.ContainsFunc(p.Steps, func(step program.Step) bool {
		return slices.ContainsFunc(slices.Concat(step.Days, step.Except), func(s calendar.Selector) bool {
			return strings.EqualFold(string(s), string(calendar.Workday)) || strings.EqualFold(string(s), string(calendar.Holiday))
		})
	})
}

// scope is what the programs of a document may refer to.
type scope struct {
	Library
	doc       *Document
	addresses map[*Document]map[string]int
}

func (s *scope) Target(siteID, address string) (program.Target, error) {
	doc := s.doc
	if siteID != "" && siteID != doc.ID {
		if !ValidID(siteID) {
			return program.Target{}, errors.New(document.Quote(siteID) + " cannot be a site's id")
		}
		if doc.Node {
			return program.Target{}, errors.New("a node must work with its line cut, so its programs cannot reach another site")
		}
		var err error
		if doc = nil; s.Site != nil {
			doc, err = s.Site(siteID)
		}
		if doc == nil {
			return program.Target{}, err
		}
	}
	if s.addresses == nil {
		s.addresses = map[*Document]map[string]int{}
	}
	if s.addresses[doc] == nil {
		s.addresses[doc] = doc.indexAddresses()
	}
	i, known := s.addresses[doc][address]
	if strings.ContainsAny(address, "*?") {
		i = slices.IndexFunc(doc.Points, func(p Point) bool { return script.Matches(address, p.Address) })
		known = i >= 0
	}
	if !known {
		return program.Target{}, errors.New("there is no point " + document.Quote(address))
	}
	return doc.Points[i].AsTarget(), nil
}

// AsTarget returns what a program needs to know of the point.
func (p *Point) AsTarget() program.Target {
	writable := p.Fed() || p.Calculate.Counts() != ""
	return program.Target{
		Target: script.Target{Kind: p.Kind, ActualWritable: writable && !slices.Contains(p.ReadOnly(), "actual")},
		States: p.StateTexts(), Range: p.Parameters().Range,
	}
}

func (s *scope) Template(name string, bind map[string]document.Scalar) (program.Body, error) {
	t := template.Builtin(name)
	if t == nil && s.Library.Template != nil {
		t = s.Library.Template(name)
	}
	if t == nil {
		return program.Body{}, fmt.Errorf("there is no template %s; %s", document.Quote(name), document.Suggest(name, template.BuiltinNames()))
	}
	return t.Bind(bind)
}

func (s *scope) Calendar(name string) ([]calendar.Mark, error) {
	if s.Library.Calendar == nil {
		return nil, nil
	}
	marks, known := s.Library.Calendar(name)
	if !known {
		return nil, errors.New("there is no shared calendar " + document.Quote(name))
	}
	return marks, nil
}

package centre

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/simulate"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// Program is a program with how it stands.
type Program struct {
	ID         string          `json:"id"`
	Definition program.Program `json:"definition"`
	Body       program.Body    `json:"body" doc:"What runs: the definition's own, or its template's filled in"`
	Running    bool            `json:"running"`
	Since      time.Time       `json:"since"`
	By         string          `json:"by,omitempty" doc:"The person, program or calendar that last started or stopped it"`
	NextStep   *time.Time      `json:"next_step"`
	Script     script.State    `json:"script,omitempty" enum:"waiting,calling,ended,failed"`
	Line       int             `json:"line,omitempty" doc:"Where the script waits, calls or failed"`
	Failure    string          `json:"failure,omitempty"`
	Delivery   engine.Delivery `json:"delivery,omitempty" enum:"pending,delivered,refused" doc:"Whether the device in which it is to run has it"`
	// Conflicts are the fields that it fights over with other running programs.
	Conflicts []simulate.Conflict `json:"conflicts"`
}

func programOf(doc *site.Document, p engine.Program, conflicts []engine.Conflict) Program {
	view := Program{
		ID: p.Config.ID, Definition: p.Config.Program, Body: p.Config.Body, Running: p.State.Running, By: p.State.Actor,
		Since: p.State.Since.Time().In(doc.Zone()), Script: p.Script.State, Failure: p.Failure, Conflicts: []simulate.Conflict{},
		Delivery: p.Delivery,
	}
	if view.Definition.Template != "" {
		view.Definition.Body = program.Body{}
	}
	if p.Script.State != script.Ended {
		view.Line = p.Script.Line
	}
	if p.NextStep != 0 {
		view.NextStep = new(p.NextStep.Time().In(doc.Zone()))
	}
	for _, c := range conflicts {
		if slices.Contains(c.Programs, view.ID) {
			view.Conflicts = append(view.Conflicts, simulate.ConflictOf(c))
		}
	}
	return view
}

// Programs returns a site's programs.
func (c *Centre) Programs(ctx context.Context, siteID string) ([]Program, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	states, conflicts := s.Programs()
	programs := make([]Program, len(states))
	for i, p := range states {
		programs[i] = programOf(s.document.Load(), p, conflicts)
	}
	return programs, nil
}

// Program returns one program.
func (c *Centre) Program(ctx context.Context, siteID, id string) (Program, error) {
	programs, err := c.Programs(ctx, siteID)
	if err != nil {
		return Program{}, err
	}
	if i := slices.IndexFunc(programs, func(p Program) bool { return p.ID == id }); i >= 0 {
		return programs[i], nil
	}
	return Program{}, noSuchProgram(siteID, id)
}

func noSuchProgram(siteID, id string) error {
	return fault.New(fault.NotFound, "site %s has no program %s", siteID, document.Quote(id))
}

// SwitchProgram starts or stops a program. That lasts until the calendar, a script or a person says otherwise.
func (c *Centre) SwitchProgram(ctx context.Context, siteID, id string, start bool) (Program, error) {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return Program{}, err
	}
	if found, err := s.SwitchProgram(ctx, id, start, auth.From(ctx).Name); !found {
		return Program{}, cmp.Or(err, noSuchProgram(siteID, id))
	}
	c.settle(ctx)
	return c.Program(ctx, siteID, id)
}

// SaveProgram adds or replaces a program, given in YAML or JSON, at once or at a time. A mistake is a
// *document.Error.
func (c *Centre) SaveProgram(ctx context.Context, siteID, id string, data []byte, at string) (Change, error) {
	if err := Authorize(ctx, auth.Engineer, siteID); err != nil {
		return Change{}, err
	}
	p, report := document.Read[program.Program](data)
	if p != nil && p.ID != "" && p.ID != id {
		report.Add("id", fmt.Sprintf("the program is %s, but was sent as %s", document.Quote(p.ID), document.Quote(id)), "make the two agree")
	}
	if err := report.Err(); err != nil {
		return Change{}, err
	}
	p.ID = id
	content, err := json.Marshal(p)
	if err != nil {
		return Change{}, err
	}
	return c.change(ctx, siteID, Change{Kind: sitestore.ChangeProgram, Subject: id, Content: content}, at)
}

// DeleteProgram removes a program with its entries in the calendar, at once or at a time.
func (c *Centre) DeleteProgram(ctx context.Context, siteID, id, at string) (Change, error) {
	if err := Authorize(ctx, auth.Engineer, siteID); err != nil {
		return Change{}, err
	}
	if _, err := c.Program(ctx, siteID, id); err != nil {
		return Change{}, err
	}
	return c.change(ctx, siteID, Change{Kind: sitestore.ChangeProgram, Subject: id, Content: json.RawMessage("null")}, at)
}

// withProgram returns a copy of a document in which a program is as content has it, or with null gone.
// The paths of that program's mistakes start at the program.
func withProgram(library site.Library, doc *site.Document, id string, content json.RawMessage) (*site.Document, error) {
	programs, entries := slices.Clone(doc.Programs), slices.Clone(doc.Calendar)
	isIt := func(p program.Program) bool { return p.ID == id }
	if string(content) == "null" {
		return library.WithPrograms(doc, slices.DeleteFunc(programs, isIt), slices.DeleteFunc(entries, func(e program.Entry) bool { return e.Start == id || e.Stop == id }))
	}
	p, report := document.Read[program.Program](content)
	if err := report.Err(); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(programs, isIt)
	if i < 0 {
		i, programs = len(programs), append(programs, *p)
	}
	programs[i] = *p
	changed, err := library.WithPrograms(doc, programs, entries)
	if wrong, ok := errors.AsType[*document.Error](err); ok {
		for j := range wrong.Problems {
			wrong.Problems[j].Path = strings.TrimPrefix(wrong.Problems[j].Path, document.Index("programs", i)+".")
		}
	}
	return changed, err
}

// ProgramVersions returns each state that a program has had, newest first, with who saved it.
func (c *Centre) ProgramVersions(ctx context.Context, siteID, id string) ([]sitestore.Version, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	if !site.ValidID(id) {
		return nil, noSuchProgram(siteID, id)
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	versions, err := c.documents.ProgramVersions(ctx, s.Key(), id)
	for i := range versions {
		versions[i].SavedAt = versions[i].SavedAt.In(s.zone())
	}
	return versions, err
}

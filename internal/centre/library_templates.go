package centre

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/library"
	"github.com/lzh-scada/lzh/internal/program/template"
)

// ProgramTemplate is a template that programs can use.
type ProgramTemplate struct {
	Name    string `json:"name"`
	Builtin bool   `json:"builtin"`
	template.Template
	SavedBy string   `json:"saved_by,omitempty"`
	Sites   []string `json:"sites" doc:"Those of your sites that use it"`
}

// ProgramTemplates returns the built-in and the saved templates by name.
func (c *Centre) ProgramTemplates(ctx context.Context) ([]ProgramTemplate, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return nil, err
	}
	var all []ProgramTemplate
	for _, name := range template.BuiltinNames() {
		all = append(all, ProgramTemplate{Name: name, Builtin: true, Template: *template.Builtin(name)})
	}
	for key, item := range *c.shelf.Load() {
		if key.Kind == library.Template {
			all = append(all, ProgramTemplate{Name: key.Name, Template: *item.Template, SavedBy: item.SavedBy})
		}
	}
	for i := range all {
		all[i].Sites = c.visibleUsersOf(ctx, library.Key{Kind: library.Template, Name: all[i].Name})
	}
	slices.SortFunc(all, func(a, b ProgramTemplate) int { return strings.Compare(a.Name, b.Name) })
	return all, nil
}

// SaveProgramTemplate saves a template, given in YAML or JSON, and changes every program that uses it. A
// mistake is a *document.Error.
func (c *Centre) SaveProgramTemplate(ctx context.Context, name string, data []byte) error {
	if err := Authorize(ctx, auth.Engineer, ""); err != nil {
		return err
	}
	if template.Builtin(name) != nil {
		return fault.New(fault.Conflict, "%s is built in; save yours under another name", name)
	}
	t, err := template.Read(data)
	if err != nil {
		return err
	}
	content, err := json.Marshal(t)
	if err != nil {
		return err
	}
	return c.shelve(ctx, library.Item{Key: library.Key{Kind: library.Template, Name: name}, Content: content})
}

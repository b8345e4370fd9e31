package plant

import (
	"errors"
	"io"
	"net/http"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// paletteOrder has the symbols by trade: heating and cooling, air, and the rest.
var paletteOrder = [][]schematic.Symbol{
	{
		schematic.Boiler, schematic.HeatPump, schematic.DistrictHeating, schematic.Chiller, schematic.BufferTank, schematic.Tank,
		schematic.HeatExchanger, schematic.Pump, schematic.Valve, schematic.ThreeWayValve, schematic.Radiator,
	},
	{schematic.Fan, schematic.Damper, schematic.Filter, schematic.Coil, schematic.CoolingCoil, schematic.HeatRecovery, schematic.Humidifier},
	{schematic.Sensor, schematic.Meter, schematic.Light, schematic.Room, schematic.Panel, schematic.Text, schematic.Link},
}

// setup is what the editor starts from. types.d.ts in assets/js/schematic describes it to the scripts.
type setup struct {
	ID         string                               `json:"id"`
	User       string                               `json:"user"`
	Draft      *schematic.Draft                     `json:"draft,omitempty"`    // if it edits a schematic
	Template   *centre.PlantTemplate                `json:"template,omitempty"` // if it edits a template
	Sample     map[string]string                    `json:"sample,omitempty"`
	Shapes     map[schematic.Symbol]schematic.Shape `json:"shapes"`
	Media      []schematic.Medium                   `json:"media"`
	Templates  schematic.Templates                  `json:"templates"`
	Schematics map[string]string                    `json:"schematics"` // their titles by id
}

func (p pages) editor(r *http.Request) (sheet, setup, error) {
	start := setup{
		ID: ui.Param(r, "id"), User: auth.From(r.Context()).Name, Media: schematic.Media(),
		Shapes: map[schematic.Symbol]schematic.Shape{}, Templates: schematic.Templates{}, Schematics: map[string]string{},
	}
	s, err := sheetAt(r, p.Centre, auth.Engineer, previewing)
	if err != nil {
		return s, start, err
	}
	for _, symbol := range schematic.Symbols() {
		start.Shapes[symbol] = symbol.Shape()
	}
	for _, other := range s.others {
		start.Schematics[other.ID] = other.Title()
	}
	templates, err := p.Centre.SchematicTemplates(r.Context())
	for _, t := range templates {
		start.Templates[t.Template.ID] = t.Template
	}
	return s, start, err
}

func (p pages) editSchematic(r *http.Request) (templ.Component, error) {
	s, start, err := p.editor(r)
	if err != nil {
		return nil, err
	}
	draft, err := p.Centre.SchematicDraft(r.Context(), s.in.Site.ID, start.ID)
	start.Draft = &draft
	return editorPage(s.with(draft.Schematic), start), err
}

func (p pages) editTemplate(r *http.Request) (templ.Component, error) {
	s, start, err := p.editor(r)
	if err != nil {
		return nil, err
	}
	t, err := p.Centre.SchematicTemplate(r.Context(), start.ID)
	if fault.KindOf(err) == fault.NotFound {
		t.Template, err = schematic.ReadTemplate([]byte("size: [440, 620]"), start.ID)
	}
	if err != nil {
		return nil, asFault(err)
	}
	start.Template, start.Sample, start.Templates = &t, s.sampleOf(start.ID), schematic.Templates{}
	return editorPage(s.with(t.Template.Sketch(locale.From(r.Context()).Code)), start), nil
}

// sampleOf returns how the site's first use of a template is bound, or nil if there is none.
func (s sheet) sampleOf(template string) map[string]string {
	for _, other := range s.others {
		for _, u := range other.Uses {
			if u.Template == template {
				return s.in.Bind(u)
			}
		}
	}
	return nil
}

// preview returns the sheet and the document of a request that asks for unsaved work to be drawn.
func (p pages) preview(r *http.Request) (sheet, []byte, error) {
	s, err := sheetAt(r, p.Centre, auth.Engineer, previewing)
	if err != nil {
		return s, nil, err
	}
	data, err := io.ReadAll(io.LimitReader(r.Body, schematic.MaxBytes+1))
	return s, data, err
}

func (p pages) previewSchematic(r *http.Request) (templ.Component, error) {
	s, data, err := p.preview(r)
	if err != nil {
		return nil, err
	}
	drawn, unfinished, err := schematic.ReadDraft(data, ui.Param(r, "id"), s.in)
	return picture(s.with(drawn), orMistakes(unfinished, err)), nil
}

func (p pages) previewTemplate(r *http.Request) (templ.Component, error) {
	s, data, err := p.preview(r)
	if err != nil {
		return nil, err
	}
	t, unfinished, err := schematic.ReadTemplateDraft(data, ui.Param(r, "id"))
	if err == nil {
		s.Schematic, s.sample = t.Sketch(locale.From(r.Context()).Code), s.sampleOf(t.ID)
	}
	return picture(s, orMistakes(unfinished, err)), nil
}

// orMistakes returns the mistakes that keep a document from being drawn, if there are any.
func orMistakes(unfinished []document.Problem, err error) []document.Problem {
	if wrong, ok := errors.AsType[*document.Error](err); ok {
		return wrong.Problems
	}
	return append([]document.Problem{}, unfinished...)
}

func asFault(err error) error {
	if wrong, ok := errors.AsType[*document.Error](err); ok {
		return fault.New(fault.Invalid, "%s", wrong.Problems[0].Message)
	}
	return err
}

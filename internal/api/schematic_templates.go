package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/schematic/propose"
)

type schematicTemplateList struct {
	Templates []centre.PlantTemplate `json:"templates"`
}

type schematicTemplateUpload struct {
	ItemPath
	OwnBody
	Revision int64 `query:"revision" default:"-1" doc:"As last read. With it, the answer is 409 if another has been saved since"`
}

type proposalList struct {
	Proposals []propose.Proposal `json:"proposals"`
}

func (s *server) schematicTemplates() {
	const path = "/schematic-templates/{name}"
	const everyUser = "It changes every schematic that uses it, at each of whose sites you must be an engineer."

	handle(s, route{method: http.MethodGet, path: "/schematic-templates", role: auth.Viewer, summary: "List templates of schematics"},
		func(ctx context.Context, _ *nothing) (*answer[schematicTemplateList], error) {
			all, err := s.centre.SchematicTemplates(ctx)
			return reply(schematicTemplateList{all}, err)
		})

	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "Get a template of schematics"},
		func(ctx context.Context, in *ItemPath) (*answer[*schematic.Template], error) {
			t, err := s.centre.SchematicTemplate(ctx, in.Name)
			return reply(t.Template, err)
		})

	handle(s, route{
		method: http.MethodPut, path: path, role: auth.Engineer, summary: "Save a template of schematics",
		description: everyUser, body: schematicBody[schematic.Template](s),
	}, func(ctx context.Context, in *schematicTemplateUpload) (*answer[schematic.SavedTemplate], error) {
		data, err := in.read(schematic.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveSchematicTemplate(ctx, in.Name, data, centre.DraftBasis{Revision: in.Revision, Force: in.Revision < 0}))
	})

	handle(s, route{
		method: http.MethodDelete, path: path, role: auth.Engineer, summary: "Delete a template of schematics",
		description: "One that came with lzh is reset. Any other must not be in use.",
	}, func(ctx context.Context, in *ItemPath) (*nothing, error) {
		return nil, s.centre.DeleteSchematicTemplate(ctx, in.Name)
	})

	handle(s, route{
		method: http.MethodPost, path: path + "/editors", role: auth.Engineer, summary: "Announce editing a template", trace: never,
		description: "Holds for 75 seconds, and tells who else is editing.",
	}, func(ctx context.Context, in *struct {
		ItemPath
		Body attendance
	}) (*answer[editorList], error) {
		others, err := s.centre.AttendSchematic(ctx, "", in.Name, in.Body.Window, in.Body.Leaving)
		return reply(editorList{others}, err)
	})

	handle(s, route{
		method: http.MethodGet, path: "/sites/{site}/schematic-proposals", role: auth.Engineer, summary: "Propose schematics",
		description: "Draws the plants that are recognised in the site's points. Save a proposal's schematic to confirm it.",
	}, func(ctx context.Context, in *struct {
		SitePath
		Language string `query:"language" enum:"en,de" doc:"Of names and labels"`
	}) (*answer[proposalList], error) {
		proposals, err := s.centre.ProposeSchematics(ctx, in.Site, in.Language)
		return reply(proposalList{proposals}, err)
	})
}

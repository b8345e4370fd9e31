package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/schematic"
)

// SchematicPath names a schematic.
type SchematicPath struct {
	SitePath
	ID string `path:"id"`
}

type schematicEntry struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

type schematicList struct {
	Schematics []schematicEntry `json:"schematics"`
	Edition    string           `json:"edition,omitempty" doc:"Of the published ones: changes whenever one of them, or a template in it, does"`
}

const schematicPath = "/sites/{site}/schematics/{id}"

func listSchematics(all []*schematic.Schematic) schematicList {
	entries := make([]schematicEntry, len(all))
	for i, drawn := range all {
		entries[i] = schematicEntry{ID: drawn.ID, Name: drawn.Title()}
	}
	return schematicList{Schematics: entries}
}

func schematicBody[T any](s *server) *huma.RequestBody {
	body := documentBody[T](s)
	body.Description = "YAML or JSON, up to " + size(schematic.MaxBytes)
	return body
}

func (s *server) schematics() {
	s.schematicDrafts()
	s.schematicDrawings()
	s.schematicTemplates()

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/schematics", role: auth.Viewer, summary: "List schematics"},
		func(ctx context.Context, in *SitePath) (*answer[schematicList], error) {
			all, err := s.centre.Schematics(ctx, in.Site)
			if err != nil {
				return nil, err
			}
			within, err := s.centre.SchematicContext(ctx, in.Site)
			if err != nil {
				return nil, err
			}
			list := listSchematics(all)
			list.Edition = within.Edition(all)
			return reply(list, nil)
		})

	handle(s, route{method: http.MethodGet, path: schematicPath, role: auth.Viewer, summary: "Get a schematic"},
		func(ctx context.Context, in *SchematicPath) (*answer[*schematic.Schematic], error) {
			return reply(s.centre.Schematic(ctx, in.Site, in.ID))
		})

	handle(s, route{method: http.MethodGet, path: schematicPath + "/replay", role: auth.Viewer, summary: "Replay a schematic"},
		func(ctx context.Context, in *struct {
			SchematicPath
			At string `query:"at" doc:"Default: now" example:"2026-02-01T06:00"`
		}) (*answer[centre.Replay], error) {
			return reply(s.centre.ReplaySchematic(ctx, in.Site, in.ID, in.At))
		})

	handle(s, route{
		method: http.MethodPut, path: schematicPath, role: auth.Engineer, summary: "Save a schematic",
		description: "A wrong one is refused whole, with every mistake listed.", body: schematicBody[schematic.Schematic](s),
	}, func(ctx context.Context, in *struct {
		SchematicPath
		OwnBody
	}) (*answer[*schematic.Schematic], error) {
		data, err := in.read(schematic.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveSchematic(ctx, in.Site, in.ID, data))
	})

	handle(s, route{method: http.MethodDelete, path: schematicPath, role: auth.Engineer, summary: "Delete a schematic"},
		func(ctx context.Context, in *SchematicPath) (*nothing, error) {
			return nil, s.centre.DeleteSchematic(ctx, in.Site, in.ID)
		})
}

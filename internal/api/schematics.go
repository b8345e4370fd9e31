package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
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
}

func (s *server) schematics() {
	const path = "/sites/{site}/schematics/{id}"

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/schematics", role: auth.Viewer, summary: "List schematics"},
		func(ctx context.Context, in *SitePath) (*answer[schematicList], error) {
			all, err := s.centre.Schematics(ctx, in.Site)
			entries := make([]schematicEntry, len(all))
			for i, drawn := range all {
				entries[i] = schematicEntry{ID: drawn.ID, Name: drawn.Title()}
			}
			return reply(schematicList{entries}, err)
		})

	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "Get a schematic"},
		func(ctx context.Context, in *SchematicPath) (*answer[*schematic.Schematic], error) {
			return reply(s.centre.Schematic(ctx, in.Site, in.ID))
		})

	body := documentBody[schematic.Schematic](s)
	body.Description = "YAML or JSON, up to " + megabytes(schematic.MaxBytes)
	handle(s, route{
		method: http.MethodPut, path: path, role: auth.Engineer, summary: "Save a schematic",
		description: "A wrong one is refused whole, with every mistake listed.", body: body,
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

	handle(s, route{method: http.MethodDelete, path: path, role: auth.Engineer, summary: "Delete a schematic"},
		func(ctx context.Context, in *SchematicPath) (*nothing, error) {
			return nil, s.centre.DeleteSchematic(ctx, in.Site, in.ID)
		})
}

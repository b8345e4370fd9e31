package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/schematic"
)

// DraftPath names a draft, and the revision of it that a change builds on.
type DraftPath struct {
	SchematicPath
	Revision int64 `query:"revision" doc:"As last read. If another has been saved since, the answer is 409"`
	Force    bool  `query:"force" doc:"Replace what somebody else has saved since"`
}

func (p DraftPath) basis() centre.DraftBasis {
	return centre.DraftBasis{Revision: p.Revision, Force: p.Force}
}

type attendance struct {
	Window  string `json:"window" maxLength:"64" doc:"Tells one of your editors from another"`
	Leaving bool   `json:"leaving,omitempty"`
}

type editorList struct {
	Others []string `json:"others"`
}

func (s *server) schematicDrafts() {
	handle(s, route{method: http.MethodGet, path: "/sites/{site}/schematic-drafts", role: auth.Engineer, summary: "List drafts of schematics"},
		func(ctx context.Context, in *SitePath) (*answer[schematicList], error) {
			all, err := s.centre.SchematicDrafts(ctx, in.Site)
			return reply(listSchematics(all), err)
		})

	handle(s, route{
		method: http.MethodGet, path: schematicPath + "/draft", role: auth.Engineer, summary: "Get a schematic's draft",
		description: "Without unpublished changes, that is the published schematic or else a blank one.",
	}, func(ctx context.Context, in *SchematicPath) (*answer[schematic.Draft], error) {
		return reply(s.centre.SchematicDraft(ctx, in.Site, in.ID))
	})

	handle(s, route{
		method: http.MethodPut, path: schematicPath + "/draft", role: auth.Engineer, summary: "Save a schematic's draft", trace: routine,
		description: "Its bindings are checked only when it is published.", body: schematicBody[schematic.Schematic](s),
	}, func(ctx context.Context, in *struct {
		DraftPath
		OwnBody
	}) (*answer[schematic.Draft], error) {
		data, err := in.read(schematic.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveSchematicDraft(ctx, in.Site, in.ID, data, in.basis()))
	})

	handle(s, route{method: http.MethodDelete, path: schematicPath + "/draft", role: auth.Engineer, summary: "Discard a schematic's draft"},
		func(ctx context.Context, in *DraftPath) (*nothing, error) {
			return nil, s.centre.DiscardSchematicDraft(ctx, in.Site, in.ID, in.basis())
		})

	handle(s, route{method: http.MethodPost, path: schematicPath + "/publish", role: auth.Engineer, summary: "Publish a schematic's draft"},
		func(ctx context.Context, in *DraftPath) (*answer[schematic.Draft], error) {
			return reply(s.centre.PublishSchematic(ctx, in.Site, in.ID, in.basis()))
		})

	handle(s, route{
		method: http.MethodPost, path: schematicPath + "/editors", role: auth.Engineer, summary: "Announce editing a schematic", trace: never,
		description: "Holds for 75 seconds, and tells who else is editing.",
	}, func(ctx context.Context, in *struct {
		SchematicPath
		Body attendance
	}) (*answer[editorList], error) {
		others, err := s.centre.AttendSchematic(ctx, in.Site, in.ID, in.Body.Window, in.Body.Leaving)
		return reply(editorList{others}, err)
	})
}

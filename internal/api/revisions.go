package api

import (
	"cmp"
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
)

type revisionList struct {
	Revisions []centre.Revision `json:"revisions"`
	Next      string            `json:"next,omitempty"`
}

// RevisionPath names a revision of a site.
type RevisionPath struct {
	SitePath
	ID int `path:"id" minimum:"1"`
}

func (s *server) revisions() {
	const path = "/sites/{site}/revisions"

	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "List revisions", description: "The first is in force."},
		func(ctx context.Context, in *struct {
			SitePath
			Paging
		}) (*answer[revisionList], error) {
			revisions, next, err := s.centre.Revisions(ctx, in.Site, in.page())
			return reply(revisionList{revisions, next}, err)
		})

	handle(s, route{method: http.MethodGet, path: path + "/{id}", role: auth.Viewer, summary: "Get a revision's document"},
		func(ctx context.Context, in *RevisionPath) (*answer[*site.Document], error) {
			return reply(s.centre.RevisionDocument(ctx, in.Site, in.ID))
		})

	handle(s, route{method: http.MethodGet, path: path + "/{id}/differences", role: auth.Viewer, summary: "Compare revisions"},
		func(ctx context.Context, in *struct {
			RevisionPath
			From int `query:"from" minimum:"0" doc:"The revision to compare with; by default the one before"`
		}) (*answer[centre.Comparison], error) {
			return reply(s.centre.CompareRevisions(ctx, in.Site, cmp.Or(in.From, in.ID-1), in.ID))
		})

	handle(s, route{
		method: http.MethodPost, path: path + "/{id}/restore", role: auth.Engineer, summary: "Restore a revision",
		description: "Saves it as the next revision, so that the restoring can be undone too.",
	}, func(ctx context.Context, in *struct {
		SiteChange
		ID int `path:"id" minimum:"1"`
	}) (*saved, error) {
		return reply(s.centre.Restore(ctx, in.basis(), in.ID))
	})
}

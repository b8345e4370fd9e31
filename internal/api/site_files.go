package api

import (
	"context"
	"mime"
	"net/http"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// anyBytes is the one type of all documents, so that no browser shows or runs one in lzh's origin.
const anyBytes = "application/octet-stream"

type fileList struct {
	Documents []centre.File `json:"documents"`
}

// FilePath names a document that is kept with a site.
type FilePath struct {
	SitePath
	ID int64 `path:"id"`
}

func (s *server) siteFiles() {
	const path = "/sites/{site}/documents"
	content := map[string]*huma.MediaType{anyBytes: {Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}}

	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "List a site's documents"},
		func(ctx context.Context, in *SitePath) (*answer[fileList], error) {
			files, err := s.centre.Files(ctx, in.Site)
			return reply(fileList{files}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: path, role: auth.Engineer, summary: "Upload a document", status: http.StatusCreated,
		description: "A name that is taken gets 409.",
		body:        &huma.RequestBody{Required: true, Description: "Any file, up to " + size(sitestore.MaxFileBytes), Content: content},
	}, func(ctx context.Context, in *struct {
		SiteBody
		Name string `query:"name" required:"true"`
	}) (*answer[centre.File], error) {
		data, err := in.read(sitestore.MaxFileBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.AddFile(ctx, in.Site, in.Name, data))
	})

	handle(s, route{
		method: http.MethodGet, path: path + "/{id}", role: auth.Viewer, summary: "Download a document",
		response: &huma.Response{Description: "The file, as an attachment", Content: content},
	}, func(ctx context.Context, in *FilePath) (*huma.StreamResponse, error) {
		name, data, err := s.centre.File(ctx, in.Site, in.ID)
		return &huma.StreamResponse{Body: func(ctx huma.Context) {
			ctx.SetHeader("Content-Type", anyBytes)
			ctx.SetHeader("Content-Length", strconv.Itoa(len(data)))
			ctx.SetHeader("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
			_, _ = ctx.BodyWriter().Write(data) // fails only if the client has gone
		}}, err
	})

	handle(s, route{method: http.MethodDelete, path: path + "/{id}", role: auth.Engineer, summary: "Delete a document"},
		func(ctx context.Context, in *FilePath) (*nothing, error) {
			return nil, s.centre.DeleteFile(ctx, in.Site, in.ID)
		})
}

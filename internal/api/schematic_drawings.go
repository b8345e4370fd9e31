package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/schematic/drawing"
)

// drawingPolicy is the second guard, after the cleaning: a drawing that is opened by itself may style
// itself and show what it embeds, and nothing else.
const drawingPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; sandbox"

type drawingQuery struct {
	SchematicPath
	Digest string `query:"v" doc:"With the drawing's digest, the answer may be cached"`
}

func (s *server) schematicDrawings() {
	const published, drafted = schematicPath + "/drawing", schematicPath + "/draft/drawing"
	file := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	content := map[string]*huma.MediaType{drawing.SVG: file, "image/png": file, "image/jpeg": file}
	body := &huma.RequestBody{Required: true, Description: "Up to " + size(drawing.MaxBytes), Content: content}
	response := &huma.Response{Description: "The drawing", Content: content}

	handle(s, route{method: http.MethodGet, path: published, role: auth.Viewer, summary: "Get a schematic's drawing", response: response}, s.serveDrawing(false))
	handle(s, route{method: http.MethodGet, path: drafted, role: auth.Engineer, summary: "Get a draft's drawing", response: response}, s.serveDrawing(true))

	handle(s, route{
		method: http.MethodPut, path: published, role: auth.Engineer, summary: "Save a schematic's drawing", body: body,
		description: "Creates the schematic if it is new. Scripts and outside references are taken out of an SVG.",
	}, func(ctx context.Context, in *struct {
		SchematicPath
		OwnBody
	}) (*answer[drawing.Info], error) {
		data, err := readDrawing(&in.OwnBody)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveDrawing(ctx, in.Site, in.ID, data))
	})

	handle(s, route{method: http.MethodPut, path: drafted, role: auth.Engineer, summary: "Save a draft's drawing", body: body},
		func(ctx context.Context, in *struct {
			DraftPath
			OwnBody
		}) (*answer[schematic.Draft], error) {
			data, err := readDrawing(&in.OwnBody)
			if err != nil {
				return nil, err
			}
			return reply(s.centre.SaveDraftDrawing(ctx, in.Site, in.ID, data, in.basis()))
		})

	handle(s, route{method: http.MethodDelete, path: published, role: auth.Engineer, summary: "Delete a schematic's drawing"},
		func(ctx context.Context, in *SchematicPath) (*nothing, error) {
			return nil, s.centre.DeleteDrawing(ctx, in.Site, in.ID)
		})

	handle(s, route{method: http.MethodDelete, path: drafted, role: auth.Engineer, summary: "Delete a draft's drawing"},
		func(ctx context.Context, in *DraftPath) (*answer[schematic.Draft], error) {
			return reply(s.centre.DeleteDraftDrawing(ctx, in.Site, in.ID, in.basis()))
		})
}

func readDrawing(body *OwnBody) ([]byte, error) {
	data, err := body.read(drawing.MaxBytes)
	if fault.KindOf(err) == fault.TooLarge { // a drawing cannot be sent in parts
		err = drawing.ErrTooLarge
	}
	return data, err
}

func (s *server) serveDrawing(ofDraft bool) func(context.Context, *drawingQuery) (*huma.StreamResponse, error) {
	return func(ctx context.Context, in *drawingQuery) (*huma.StreamResponse, error) {
		d, err := s.centre.Drawing(ctx, in.Site, in.ID, ofDraft)
		return &huma.StreamResponse{Body: func(ctx huma.Context) {
			ctx.SetHeader("Content-Type", d.Type)
			ctx.SetHeader("Content-Security-Policy", drawingPolicy)
			if in.Digest == d.Digest {
				ctx.SetHeader("Cache-Control", "private, max-age=31536000, immutable")
			}
			_, _ = ctx.BodyWriter().Write(d.Data) // fails only if the client has gone
		}}, err
	}
}

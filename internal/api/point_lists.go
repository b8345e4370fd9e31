package api

import (
	"bytes"
	"context"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// maxListFiles is the most files that make up one point list.
const maxListFiles = 16

type importRequest struct {
	SiteChangeBody
	Device  string            `query:"device" doc:"For the points that have a source but no device"`
	Remove  pointlist.Removal `query:"remove" enum:"none,device,all" default:"none" doc:"Which points go that the list lacks: none, those of the devices that it has points of, or all"`
	Decimal string            `query:"decimal" doc:"point or comma, where a table does not show which"`
	Matches []string          `query:"match,explode" doc:"HEADING/KEY gives a column its key, and HEADING/ leaves it out; may be repeated"`
	Choices []string          `query:"choice,explode" doc:"NAME/VALUE settles one of the report's choices; may be repeated"`
	Profile string            `query:"profile" doc:"The id of a device profile, in place of a body"`
	Prefix  string            `query:"prefix" maxLength:"32" doc:"Starts the addresses of a profile, an ETS export or a register table; by default the device's id and _"`
}

func (in *importRequest) input() (list *pointlist.Input, err error) {
	list = &pointlist.Input{Device: in.Device, Profile: in.Profile, Prefix: in.Prefix}
	if list.Decimal, err = tabular.ParseDecimal(in.Decimal); err != nil {
		return nil, fault.New(fault.Invalid, "decimal: %v", err)
	}
	if list.Matches, err = parseMatches(in.Matches, "HEADING/KEY"); err != nil {
		return nil, err
	}
	if list.Choices, err = parseMatches(in.Choices, "choice=NAME/VALUE"); err != nil {
		return nil, err
	}
	data, err := in.read(pointlist.MaxBytes)
	if err != nil {
		return nil, err
	}
	list.Files, err = filesOf(in.ctx.Header("Content-Type"), data)
	return list, err
}

// parseMatches reads pairs with a slash between them. The second of a pair has none of its own.
func parseMatches(pairs []string, form string) (map[string]string, error) {
	matches := map[string]string{}
	for _, pair := range pairs {
		slash := strings.LastIndexByte(pair, '/')
		if slash < 1 {
			return nil, fault.New(fault.Invalid, "match: write %s, not %s", form, document.Quote(pair))
		}
		if _, twice := matches[pair[:slash]]; twice {
			return nil, fault.New(fault.Invalid, "match: %s is there twice", document.Quote(pair[:slash]))
		}
		matches[pair[:slash]] = pair[slash+1:]
	}
	return matches, nil
}

// filesOf returns the parts of a multipart form, or else the body as one file.
func filesOf(contentType string, body []byte) (files []pointlist.File, err error) {
	mediaType, parameters, _ := mime.ParseMediaType(contentType) // a damaged type names no form
	if mediaType != "multipart/form-data" {
		return []pointlist.File{{Data: body}}, nil
	}
	// The reader takes a form that ends within a part's headers for a whole one.
	if !bytes.Contains(body, []byte("--"+parameters["boundary"]+"--")) {
		return nil, fault.New(fault.Invalid, "the form with the files is damaged: it is cut short")
	}
	form := multipart.NewReader(bytes.NewReader(body), parameters["boundary"])
	for len(files) <= maxListFiles {
		var data []byte
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) {
			return files, nil
		} else if err == nil {
			data, err = io.ReadAll(part)
		}
		if err != nil {
			return nil, fault.New(fault.Invalid, "the form with the files is damaged: %v", err)
		}
		files = append(files, pointlist.File{Name: part.FileName(), Data: data})
	}
	return nil, fault.New(fault.Invalid, "a point list has at most %d files", maxListFiles)
}

func (s *server) pointLists() {
	const path = "/sites/{site}/point-list"
	file := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	body := &huma.RequestBody{
		Description: "A point list, or a form with one and its companion files, unless a profile is named; up to " + size(pointlist.MaxBytes),
		Content: map[string]*huma.MediaType{
			"text/csv": file, tabular.WorkbookType: file, "multipart/form-data": file, "application/json": {Schema: schemaOf[pointlist.JSON](s)},
		},
	}

	type profiles struct {
		Profiles []pointlist.Profile `json:"profiles"`
	}
	handle(s, route{method: http.MethodGet, path: "/profiles", role: auth.Viewer, summary: "List device profiles"},
		func(context.Context, *nothing) (*answer[profiles], error) {
			return reply(profiles{pointlist.Profiles()}, nil)
		})

	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "Export the point list", response: listResponse[pointlist.JSON](s)},
		func(ctx context.Context, in *struct {
			SitePath
			Format
		}) (*huma.StreamResponse, error) {
			doc, err := s.centre.Document(ctx, in.Site)
			if err != nil {
				return nil, err
			}
			if !in.table() {
				return asJSON(pointlist.JSON{Points: append([]site.Point{}, doc.Points...)}, nil)
			}
			mark := tabular.DecimalPoint
			if in.Style == "excel-de" {
				mark = tabular.DecimalComma
			}
			headings, rows := pointlist.Export(doc.Points, mark)
			columns := make([]column[[]tabular.Value], len(headings))
			for i, heading := range headings {
				columns[i] = column[[]tabular.Value]{heading, func(row []tabular.Value) tabular.Value { return row[i] }}
			}
			return asTable(s, in.Format, in.Site+"-point-list", columns, each(rows))
		})

	handle(s, route{
		method: http.MethodPost, path: path, role: auth.Engineer, summary: "Import a point list", body: body,
		description: "Whole or not at all. A point keeps the keys that a table has no column for.",
	}, func(ctx context.Context, in *importRequest) (*answer[centre.ImportReport], error) {
		list, err := in.input()
		if err != nil {
			return nil, err
		}
		return reply(s.centre.Import(ctx, in.basis(), list, in.Remove))
	})

	handle(s, route{
		method: http.MethodPost, path: path + "/preview", role: auth.Engineer, summary: "Preview a point list", trace: never, body: body,
		description: "Tells what an import would add, change, remove and skip, and changes nothing.",
	}, func(ctx context.Context, in *importRequest) (*answer[centre.ImportReport], error) {
		list, err := in.input()
		if err != nil {
			return nil, err
		}
		return reply(s.centre.PreviewImport(ctx, in.Site, list, in.Remove))
	})
}

package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// maxUpload is the size in bytes of the largest body of readings.
const maxUpload = 128 << 20

// reading describes one item of a JSON upload, which package readings parses.
type reading struct {
	Point    string   `json:"point"`
	Time     string   `json:"time" doc:"RFC 3339; without an offset, in the site's zone"`
	Value    wish     `json:"value"`
	CC       bool     `json:"cc,omitempty" doc:"The counter was set or overflowed"`
	LastSave float64  `json:"last_save,omitempty" doc:"With cc, the counter's reading just before"`
	Flags    []string `json:"flags,omitempty" enum:"f1,f2,rl,tl"`
}

type readingsRequest struct {
	SitePath
	OwnBody
	Decimal   string   `query:"decimal" doc:"point or comma, where a table does not show which"`
	DateOrder string   `query:"date_order" doc:"dmy or mdy, where a table does not show which"`
	Matches   []string `query:"match,explode" doc:"NAME/ADDRESS gives a heading or name in a table its point, and NAME/ leaves it out; may be repeated"`
}

func (in *readingsRequest) upload() (centre.Upload, error) {
	matches, err := parseMatches(in.Matches, "NAME/ADDRESS")
	if err != nil {
		return centre.Upload{}, err
	}
	options := readings.Options{Decimal: in.Decimal, DateOrder: in.DateOrder, Matches: matches}
	data, err := in.read(maxUpload)
	return centre.Upload{Data: data, JSON: in.isJSON(data), Options: options}, err
}

func (s *server) readings() {
	table := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	body := &huma.RequestBody{
		Required: true, Description: "A list, or a table with a time column and one column per point; up to " + size(maxUpload),
		Content: map[string]*huma.MediaType{"application/json": {Schema: schemaOf[[]reading](s)}, "text/csv": table, tabular.WorkbookType: table},
	}
	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/readings", role: auth.Operator, summary: "Add readings", trace: routine, body: body,
		description: "Stores all or none, and answers once they can be read. Sending them twice changes nothing.",
	}, func(ctx context.Context, in *readingsRequest) (*answer[centre.Receipt], error) {
		upload, err := in.upload()
		if err != nil {
			return nil, err
		}
		return reply(s.centre.AddReadings(ctx, in.Site, upload))
	})

	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/readings/preview", role: auth.Operator, summary: "Preview readings", trace: never, body: body,
		description: "Tells what adding them would do, and stores nothing.",
	}, func(ctx context.Context, in *readingsRequest) (*answer[centre.Preview], error) {
		upload, err := in.upload()
		if err != nil {
			return nil, err
		}
		return reply(s.centre.PreviewReadings(ctx, in.Site, upload))
	})
}

package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/readings"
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
	Decimal   string `query:"decimal" doc:"point or comma, where a table does not show which"`
	DateOrder string `query:"date_order" doc:"dmy or mdy, where a table does not show which"`
}

func (s *server) readings() {
	table := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/readings", role: auth.Operator, summary: "Add readings",
		description: "Stores all or none, and answers once they can be read. Sending them twice changes nothing.",
		body: &huma.RequestBody{
			Required: true, Description: "A list, or a table with a time column and one column per point; up to " + megabytes(maxUpload),
			Content: map[string]*huma.MediaType{
				"application/json": {Schema: schemaOf[[]reading](s)},
				"text/csv":         table,
				"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": table,
			},
		},
	}, func(ctx context.Context, in *readingsRequest) (*answer[centre.Receipt], error) {
		data, err := in.read(maxUpload)
		if err != nil {
			return nil, err
		}
		options := readings.Options{Decimal: in.Decimal, DateOrder: in.DateOrder}
		return reply(s.centre.AddReadings(ctx, in.Site, centre.Upload{Data: data, JSON: in.isJSON(data), Options: options}))
	})
}

package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/tabular"
)

type logQuery struct {
	SitePath
	Format
	Paging
	Point   string `query:"point"`
	Program string `query:"program"`
}

type lineList struct {
	Lines []logbook.Line `json:"lines"`
	Next  string         `json:"next,omitempty"`
}

var lineColumns = []column[logbook.Line]{
	{"time", func(l logbook.Line) tabular.Value { return timeCell(&l.Time) }},
	{"point", func(l logbook.Line) tabular.Value { return textCell(l.Point) }},
	{"program", func(l logbook.Line) tabular.Value { return textCell(l.Program) }},
	{"text", func(l logbook.Line) tabular.Value { return textCell(l.Text) }},
}

func (s *server) siteLog() {
	handle(s, route{method: http.MethodGet, path: "/sites/{site}/log", role: auth.Viewer, summary: "Read a site's log", response: listResponse[lineList](s)},
		func(ctx context.Context, in *logQuery) (*huma.StreamResponse, error) {
			fetch := func(page centre.Page) ([]logbook.Line, string, error) {
				return s.centre.Log(ctx, in.Site, logbook.Filter{Point: in.Point, Program: in.Program}, page)
			}
			lines, next, err := fetch(in.page())
			if err == nil && in.table() {
				return asTable(s, in.Format, in.Site+"-log", lineColumns, pages(lines, next, fetch))
			}
			return asJSON(lineList{lines, next}, err)
		})
}

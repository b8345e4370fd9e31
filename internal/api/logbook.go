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

type logbookPage struct {
	Entries []logbook.Entry `json:"entries"`
	Next    string          `json:"next,omitempty"`
}

type writtenEntry struct {
	Status int
	Body   logbook.Entry
}

var logbookColumns = []column[logbook.Entry]{
	{"time", func(e logbook.Entry) tabular.Value { return timeCell(&e.Time) }},
	{"by", func(e logbook.Entry) tabular.Value { return textCell(e.By) }},
	{"point", func(e logbook.Entry) tabular.Value { return textCell(e.Point) }},
	{"text", func(e logbook.Entry) tabular.Value { return textCell(e.Text) }},
}

func (s *server) logbook() {
	const path = "/sites/{site}/logbook"

	handle(s, route{method: http.MethodGet, path: path, role: auth.Viewer, summary: "Read the logbook", response: listResponse[logbookPage](s)},
		func(ctx context.Context, in *struct {
			SitePath
			Format
			Paging
			Point  string `query:"point"`
			Search string `query:"q" maxLength:"200"`
		}) (*huma.StreamResponse, error) {
			fetch := func(page centre.Page) ([]logbook.Entry, string, error) {
				return s.centre.Logbook(ctx, in.Site, logbook.EntryFilter{Point: in.Point, Search: in.Search}, page)
			}
			entries, next, err := fetch(in.page())
			if err == nil && in.table() {
				return asTable(s, in.Format, in.Site+"-logbook", logbookColumns, pages(entries, next, fetch))
			}
			return asJSON(logbookPage{entries, next}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: path, role: auth.Operator, summary: "Write into the logbook", status: http.StatusCreated,
		description: "An entry that is sent again with its key gets 200 and is stored once. Another text with that key gets 409.",
	}, func(ctx context.Context, in *struct {
		SitePath
		Body centre.LogbookDraft
	}) (*writtenEntry, error) {
		entry, fresh, err := s.centre.WriteLogbook(ctx, in.Site, in.Body)
		if !fresh {
			return &writtenEntry{http.StatusOK, entry}, err
		}
		return &writtenEntry{http.StatusCreated, entry}, err
	})
}

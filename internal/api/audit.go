package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// trace says how the requests of a route that is no GET go on the audit trail.
type trace int

const (
	always  trace = iota
	routine       // programs send it all day
	never         // it changes nothing
)

// audited puts a route's requests on the audit trail. Bodies stay out, since they may hold secrets.
func (s *server) audited(r route) func(huma.Context, func(huma.Context)) {
	return func(ctx huma.Context, next func(huma.Context)) {
		if r.method == http.MethodGet || r.trace == never {
			next(ctx)
			return
		}
		request, _ := humachi.Unwrap(ctx)
		entry := record.Audit{Actor: auth.From(ctx.Context()).Name, Action: r.summary, Site: ctx.Param("site"), Subject: request.URL.Path}
		ctx = huma.WithContext(ctx, audit.Listen(ctx.Context(), &entry))
		next(ctx)
		s.centre.Audit(gate.Client(request), entry, r.trace == routine || !entry.Done && entry.Detail == "")
	}
}

type auditQuery struct {
	Format
	Paging
	Site   string `query:"site"`
	Search string `query:"q" doc:"Words that all occur in an entry"`
	From   string `query:"from" doc:"Without an offset, in the server's zone"`
	To     string `query:"to"`
}

type auditList struct {
	Entries []audit.Entry `json:"entries"`
	Next    string        `json:"next,omitempty"`
}

var auditColumns = []column[audit.Entry]{
	{"time", func(e audit.Entry) tabular.Value { return timeCell(&e.Time) }},
	{"actor", func(e audit.Entry) tabular.Value { return textCell(e.Actor) }},
	{"client", func(e audit.Entry) tabular.Value { return textCell(e.Client) }},
	{"action", func(e audit.Entry) tabular.Value { return textCell(e.Action) }},
	{"site", func(e audit.Entry) tabular.Value { return textCell(e.Site) }},
	{"subject", func(e audit.Entry) tabular.Value { return textCell(e.Subject) }},
	{"done", func(e audit.Entry) tabular.Value { return boolCell(e.Done) }},
	{"detail", func(e audit.Entry) tabular.Value { return textCell(e.Detail) }},
}

func (s *server) auditTrail() {
	handle(s, route{method: http.MethodGet, path: "/audit", role: auth.Admin, summary: "Search the audit trail", response: listResponse[auditList](s)},
		func(ctx context.Context, in *auditQuery) (*huma.StreamResponse, error) {
			fetch := func(page centre.Page) ([]audit.Entry, string, error) {
				return s.centre.AuditTrail(ctx, centre.AuditQuery{Site: in.Site, Search: in.Search, Span: centre.Span{From: in.From, To: in.To}}, page)
			}
			entries, next, err := fetch(in.page())
			if err == nil && in.table() {
				return asTable(s, in.Format, "audit", auditColumns, pages(entries, next, fetch))
			}
			return asJSON(auditList{entries, next}, err)
		})
}

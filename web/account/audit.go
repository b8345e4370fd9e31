package account

import (
	"maps"
	"net/http"
	"net/url"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/centre"
)

const auditPageSize = 100

type auditView struct {
	query   url.Values
	entries []audit.Entry
	next    string
}

// with returns the page's search as a query, with one more parameter.
func (v auditView) with(name, value string) string {
	query := maps.Clone(v.query)
	query.Del("cursor")
	query.Set(name, value)
	return "?" + query.Encode()
}

func (p pages) auditTrail(r *http.Request) (templ.Component, error) {
	v := auditView{query: r.URL.Query()}
	asked := centre.AuditQuery{Site: v.query.Get("site"), Search: v.query.Get("q"), Span: centre.Span{From: v.query.Get("from"), To: v.query.Get("to")}}
	var err error
	v.entries, v.next, err = p.Centre.AuditTrail(r.Context(), asked, centre.Page{Cursor: v.query.Get("cursor"), Limit: auditPageSize})
	return auditPage(v), err
}

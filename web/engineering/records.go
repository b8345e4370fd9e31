package engineering

import (
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/api"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

const recordsOnAPage = 50

type revisionsView struct {
	Desk
	list         []centre.Revision
	cursor, next string
	shown        int
}

func (p pages) revisions(r *http.Request, d Desk) (_ templ.Component, err error) {
	v := revisionsView{Desk: d, cursor: r.URL.Query().Get("cursor"), shown: d.Revision}
	if asked := r.URL.Query().Get("revision"); asked != "" {
		if v.shown, err = strconv.Atoi(asked); err != nil || v.shown < 1 || v.shown > d.Revision {
			return nil, fault.New(fault.NotFound, "the site has the revisions 1 to %d", d.Revision)
		}
	}
	v.list, v.next, err = p.Centre.Revisions(r.Context(), d.ID, centre.Page{Cursor: v.cursor, Limit: recordsOnAPage})
	return revisionsPage(v), err
}

type logbookView struct {
	*site.Document
	filter  logbook.EntryFilter
	entries []logbook.Entry
	next    string
	files   []centre.File
}

func (p pages) logbook(r *http.Request) (_ templ.Component, err error) {
	ctx, query := r.Context(), r.URL.Query()
	v := logbookView{filter: logbook.EntryFilter{Point: query.Get("point"), Search: query.Get("q")}}
	if v.Document, err = p.Centre.Document(ctx, ui.Param(r, "site")); err != nil {
		return nil, err
	}
	if v.files, err = p.Centre.Files(ctx, v.ID); err != nil {
		return nil, err
	}
	v.entries, v.next, err = p.Centre.Logbook(ctx, v.ID, v.filter, centre.Page{Cursor: query.Get("cursor"), Limit: recordsOnAPage})
	return logbookPage(v), err
}

func (v logbookView) olderPath() string {
	return "?" + url.Values{"q": {v.filter.Search}, "point": {v.filter.Point}, "cursor": {v.next}}.Encode()
}

func apiPath(siteID, rest string) string { return api.Prefix + ui.SitePath(siteID) + rest }

func fileSize(ctx context.Context, bytes int64) string {
	if bytes >= 1<<20 {
		return locale.Decimal(ctx, float64(bytes)/(1<<20), 1) + "\u00a0MB"
	}
	return locale.Decimal(ctx, float64((bytes+1023)>>10), 0) + "\u00a0kB"
}

// dialable returns the link for a phone number. The 0 in +49 (0)89 is not dialled.
func dialable(phone string) string {
	if strings.HasPrefix(phone, "+") {
		phone = strings.Replace(phone, "(0)", "", 1)
	}
	return "tel:" + strings.Map(func(r rune) rune {
		if r == '+' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, phone)
}

func postalAddress(m site.Master) string {
	return strings.Trim(m.Street+", "+strings.TrimSpace(m.Postcode+" "+m.City), ", ")
}

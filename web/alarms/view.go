package alarms

import (
	"context"
	"maps"
	"net/url"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// scopes are the values of the list's parameter show. The first is the default.
var scopes = []string{"open", "mine", "held", "all"}

// view is what the address bar asks for.
type view struct {
	path  string
	query url.Values
	doc   *site.Document // nil: all sites
	sites []centre.Site
}

func (v view) siteID() string { return v.query.Get("site") }

func (v view) scope() string { return scopes[max(0, slices.Index(scopes, v.query.Get("show")))] }

func (v view) selection(ctx context.Context) Selection {
	scope := v.scope()
	s := Selection{Open: scope == "open" || scope == "mine", Held: scope == "held", Picking: operates(ctx) && scope != "all"}
	if scope == "mine" {
		s.Assignee = auth.From(ctx).Name
	}
	return s
}

// keptParameters are those that stay when another site is chosen.
func (v view) keptParameters() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(v.query)), func(name string) bool { return name == "site" })
}

// link returns an address for the same site.
func (v view) link(path string, query url.Values) string {
	if v.doc != nil {
		query.Set("site", v.doc.ID)
	}
	return (&url.URL{Path: path, RawQuery: query.Encode()}).String()
}

func (v view) pageLinks(ctx context.Context) []ui.Link {
	to := func(path, text string) ui.Link {
		return ui.Link{Text: text, Href: v.link(path, url.Values{}), Current: path == v.path}
	}
	return []ui.Link{
		to(listPath, locale.T(ctx, "alarms.list")), to(journalPath, locale.T(ctx, "journal.title")),
		to(figuresPath, locale.T(ctx, "figures.title")), to(maintenancePath, locale.T(ctx, "class.maintenance")),
	}
}

func (v view) scopeLinks(ctx context.Context) (links []ui.Link) {
	for _, scope := range scopes {
		links = append(links, ui.Link{Text: locale.T(ctx, "alarms."+scope), Href: v.link("", url.Values{"show": {scope}}), Current: scope == v.scope()})
	}
	return links
}

func names[T ~string](values []T) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = string(value)
	}
	return texts
}

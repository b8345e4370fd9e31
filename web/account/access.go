package account

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/web/locale"
)

// mostNamed is how many of somebody's sites a list names.
const mostNamed = 5

var userRoles = []auth.Role{auth.Viewer, auth.Operator, auth.Engineer, auth.Admin}

// siteChoice has the sites that an administrator can hand out, by id.
type siteChoice []centre.Site

func (p pages) siteChoice(ctx context.Context) (siteChoice, error) {
	sites, err := p.Centre.Sites(ctx)
	slices.SortFunc(sites, func(a, b centre.Site) int { return cmp.Compare(a.ID, b.ID) })
	return sites, err
}

func (c siteChoice) describe(ctx context.Context, ids []string) string {
	if slices.Contains(ids, auth.AllSites) {
		return locale.T(ctx, "alarms.all_sites")
	}
	if len(ids) > mostNamed {
		return locale.N(ctx, "sites.count", len(ids))
	}
	names := slices.Clone(ids)
	for i, id := range ids {
		if at, ok := slices.BinarySearchFunc(c, id, func(s centre.Site, id string) int { return cmp.Compare(s.ID, id) }); ok {
			names[i] = c[at].Name
		}
	}
	return strings.Join(names, ", ")
}

func (p pages) users(r *http.Request) (templ.Component, error) {
	users, err := p.Centre.Users(r.Context())
	if err != nil {
		return nil, err
	}
	sites, err := p.siteChoice(r.Context())
	return usersPage(users, sites), err
}

func (p pages) tokens(r *http.Request) (templ.Component, error) {
	tokens, err := p.Centre.Tokens(r.Context())
	if err != nil {
		return nil, err
	}
	sites, err := p.siteChoice(r.Context())
	return tokensPage(tokens, sites), err
}

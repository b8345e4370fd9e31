package centre

import (
	"cmp"
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
)

// Authorize is the one check of rights: the context's user must have the role, and the site unless
// siteID is empty. It does not ask whether the site exists, so a refusal does not tell.
func Authorize(ctx context.Context, role auth.Role, siteID string) error {
	switch who := auth.From(ctx); {
	case who.Name == "":
		return fault.New(fault.Unauthenticated, "log in, or send a token as \"Authorization: Bearer TOKEN\"")
	case siteID != "" && !who.Sees(siteID):
		return fault.New(fault.Forbidden, "%s has no rights at this site", who.Name)
	case !who.Role.Includes(role):
		return fault.New(fault.Forbidden, "this needs the role %s, and %s has the role %s", role, who.Name, who.Role)
	default:
		return nil
	}
}

// site returns a site at which the user has the role.
func (c *Centre) site(ctx context.Context, role auth.Role, id string) (*runningSite, error) {
	if err := Authorize(ctx, role, id); err != nil {
		return nil, err
	}
	s := c.sites.withID(id)
	if s == nil {
		return nil, noSuchSite(id)
	}
	return s, nil
}

// point returns a point of a site that the user may see.
func (c *Centre) point(ctx context.Context, siteID, address string) (*runningSite, engine.Point, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, engine.Point{}, err
	}
	p, ok := s.Point(address)
	if !ok {
		return nil, engine.Point{}, noSuchPoint(siteID, address)
	}
	return s, p, nil
}

func noSuchSite(id string) error {
	return fault.New(fault.NotFound, "there is no site %s", document.Quote(id))
}

func noSuchPoint(siteID, address string) error {
	return fault.New(fault.NotFound, "site %s has no point %s", siteID, document.Quote(address))
}

// visibleSites returns the one site named, or with "" all that the user may see.
func (c *Centre) visibleSites(ctx context.Context, siteID string) ([]*runningSite, error) {
	if siteID != "" {
		s, err := c.site(ctx, auth.Viewer, siteID)
		return []*runningSite{s}, err
	}
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return nil, err
	}
	who := auth.From(ctx)
	return slices.DeleteFunc(c.sites.all(), func(s *runningSite) bool { return !who.Sees(s.id) }), nil
}

// visibleSitesByID is visibleSites in the order of their ids.
func (c *Centre) visibleSitesByID(ctx context.Context, siteID string) ([]*runningSite, error) {
	sites, err := c.visibleSites(ctx, siteID)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(sites, func(a, b *runningSite) int { return cmp.Compare(a.id, b.id) })
	return sites, nil
}

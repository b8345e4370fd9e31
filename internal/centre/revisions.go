package centre

import (
	"context"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// maxListed is the most things of one sort that a comparison or a report spells out.
const maxListed = 1000

// Revision is one saved state of a site's document.
type Revision = sitestore.Revision

// Comparison is what differs between two states of a site.
type Comparison struct {
	Added       int               `json:"added"`
	Changed     int               `json:"changed"`
	Removed     int               `json:"removed"`
	Differences []site.Difference `json:"differences" doc:"The first 1,000 each of the removed, changed and added, in this order"`
}

func comparisonOf(differences []site.Difference) Comparison {
	by := map[site.Alteration][]site.Difference{}
	for _, d := range differences {
		by[d.Alteration] = append(by[d.Alteration], d)
	}
	c := Comparison{len(by[site.Added]), len(by[site.Changed]), len(by[site.Removed]), []site.Difference{}}
	for _, alteration := range []site.Alteration{site.Removed, site.Changed, site.Added} {
		c.Differences = append(c.Differences, by[alteration][:min(len(by[alteration]), maxListed)]...)
	}
	return c
}

// Revisions returns a site's revisions, newest first, and the cursor of the next page.
func (c *Centre) Revisions(ctx context.Context, siteID string, page Page) ([]Revision, string, error) {
	s, err := c.storedSite(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, "", err
	}
	before, limit, err := page.read(1000)
	if err != nil {
		return nil, "", err
	}
	revisions, err := c.documents.Revisions(ctx, s.Key(), before, limit+1)
	revisions, next := cut(revisions, limit, func(r Revision) int64 { return int64(r.Number) })
	for i := range revisions {
		revisions[i].SavedAt = revisions[i].SavedAt.In(s.zone())
	}
	return revisions, next, err
}

// RevisionDocument returns a site's document as it was at a revision.
func (c *Centre) RevisionDocument(ctx context.Context, siteID string, number int) (*site.Document, error) {
	s, err := c.storedSite(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	return c.revisionOf(ctx, s, number)
}

// CompareRevisions returns what leads from one revision to another. Revision 0 is an empty site.
func (c *Centre) CompareRevisions(ctx context.Context, siteID string, from, to int) (Comparison, error) {
	after, err := c.RevisionDocument(ctx, siteID, to)
	before := &site.Document{}
	if err == nil && from != 0 {
		before, err = c.RevisionDocument(ctx, siteID, from)
	}
	if err != nil {
		return Comparison{}, err
	}
	return comparisonOf(site.Compare(before, after)), nil
}

// Restore saves an earlier revision as the next one. It is checked like any other document.
func (c *Centre) Restore(ctx context.Context, basis Basis, number int) (Saved, error) {
	if err := Authorize(ctx, auth.Engineer, basis.Site); err != nil {
		return Saved{}, err
	}
	earlier, err := c.RevisionDocument(ctx, basis.Site, number)
	if err != nil {
		return Saved{}, err
	}
	return c.revise(ctx, basis, func(draft *site.Document) error {
		*draft = *earlier
		return nil
	})
}

func (c *Centre) revisionOf(ctx context.Context, s *runningSite, number int) (*site.Document, error) {
	data, err := c.documents.Revision(ctx, s.Key(), number)
	if err != nil {
		return nil, err
	}
	return c.library(auth.System).Restore(data)
}

// storedSite is site for a request that needs the database.
func (c *Centre) storedSite(ctx context.Context, role auth.Role, id string) (*runningSite, error) {
	s, err := c.site(ctx, role, id)
	if err != nil {
		return nil, err
	}
	return s, c.needDatabase(ctx)
}

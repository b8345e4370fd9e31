package centre

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

// Selection names points across sites. The zero Selection is all that the user may see.
type Selection struct {
	Sites  []string // all points of these
	Points []string // and these, each as SITE:ADDRESS
}

// selected returns the points of a selection, each once. All lists the addresses that a whole site gives.
func (c *Centre) selected(ctx context.Context, selection Selection, all func(*runningSite) []string) ([]MeterRef, error) {
	sites, err := c.wholeSites(ctx, selection)
	if err != nil {
		return nil, err
	}
	var refs []MeterRef
	for _, s := range sites {
		for _, address := range all(s) {
			refs = append(refs, MeterRef{Site: s.id, Address: address})
		}
	}
	for _, name := range selection.Points {
		id, address, ok := strings.Cut(name, ":")
		if !ok || id == "" {
			return nil, fault.New(fault.Invalid, "%s names no point; write SITE:ADDRESS", document.Quote(name))
		}
		if _, _, err := c.point(ctx, id, address); err != nil {
			return nil, err
		}
		refs = append(refs, MeterRef{Site: id, Address: address})
	}
	seen := make(map[MeterRef]bool, len(refs))
	return slices.DeleteFunc(refs, func(ref MeterRef) bool {
		twice := seen[ref]
		seen[ref] = true
		return twice
	}), nil
}

// wholeSites returns the sites of which a selection takes all.
func (c *Centre) wholeSites(ctx context.Context, selection Selection) (sites []*runningSite, err error) {
	if len(selection.Sites)+len(selection.Points) == 0 {
		return c.visibleSitesByID(ctx, "")
	}
	for _, id := range selection.Sites {
		s, err := c.site(ctx, auth.Viewer, id)
		if err != nil {
			return nil, err
		}
		sites = append(sites, s)
	}
	return sites, nil
}

// ExportConsumption streams the consumption of the selected meters. A medium limits those of whole sites.
func (c *Centre) ExportConsumption(ctx context.Context, selection Selection, medium string, span Span) (iter.Seq2[MeterConsumption, error], error) {
	refs, err := c.selected(ctx, selection, func(s *runningSite) (addresses []string) {
		for _, m := range s.meters().all {
			if medium == "" || string(m.Medium) == medium {
				addresses = append(addresses, m.Address)
			}
		}
		return addresses
	})
	return c.Consumptions(ctx, refs, span), err
}

// PointSample is a sample with its point.
type PointSample struct {
	Site    string `json:"site"`
	Address string `json:"address"`
	Sample
}

// ExportHistory streams the samples of the selected points, point by point.
func (c *Centre) ExportHistory(ctx context.Context, selection Selection, span Span) (iter.Seq2[PointSample, error], error) {
	refs, err := c.selected(ctx, selection, func(s *runningSite) (addresses []string) {
		for _, p := range s.document.Load().Points {
			addresses = append(addresses, p.Address)
		}
		return addresses
	})
	return func(yield func(PointSample, error) bool) {
		for _, ref := range refs {
			samples, err := c.AllHistory(ctx, ref.Site, ref.Address, span)
			if err != nil {
				yield(PointSample{}, err)
				return
			}
			for sample, err := range samples {
				if !yield(PointSample{ref.Site, ref.Address, sample}, err) || err != nil {
					return
				}
			}
		}
	}, err
}

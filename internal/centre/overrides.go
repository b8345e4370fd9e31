package centre

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/record"
)

// Override is a person's hold on a point against programs.
type Override struct {
	By    string     `json:"by"`
	Since time.Time  `json:"since"`
	Until *time.Time `json:"until" doc:"Null: until it is released"`
}

func overrideOf(o *record.Override, zone *time.Location) *Override {
	if o == nil {
		return nil
	}
	view := &Override{By: o.Actor, Since: o.Since.Time().In(zone)}
	if o.Until != 0 {
		view.Until = new(o.Until.Time().In(zone))
	}
	return view
}

// Overrides returns the points that people hold, at one site or with "" at all the user's.
func (c *Centre) Overrides(ctx context.Context, siteID string) ([]Point, error) {
	sites, err := c.visibleSites(ctx, siteID)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(sites, func(a, b *runningSite) int { return strings.Compare(a.id, b.id) })
	points := []Point{}
	for _, s := range sites {
		for _, p := range s.Overridden() {
			points = append(points, pointOf(s.document.Load(), p))
		}
	}
	return points, nil
}

// Release ends a point's override, and gives the point back to what its program wants now.
func (c *Centre) Release(ctx context.Context, siteID, address string) error {
	if err := Authorize(ctx, auth.Operator, siteID); err != nil {
		return err
	}
	s, p, err := c.point(ctx, siteID, address)
	if err != nil {
		return err
	}
	who := auth.From(ctx)
	if need := p.Config.Parameters().Access.Priority; priorityOf(who.Role) < need {
		return fault.New(fault.Forbidden, "the point needs the priority %d, and the role %s has %d", need, who.Role, priorityOf(who.Role))
	}
	if released, err := s.Release(ctx, engine.Request{ID: rand.Text(), Actor: who.Name, Address: address}); !released {
		return cmp.Or(err, fault.New(fault.Conflict, "nobody holds the point %s", address))
	}
	c.settle(ctx)
	return nil
}

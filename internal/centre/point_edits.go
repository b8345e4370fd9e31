package centre

import (
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// AddPoint adds a point to a site. The paths of its mistakes are its keys.
func (c *Centre) AddPoint(ctx context.Context, basis Basis, cells pointlist.Cells, mark tabular.Decimal) (Saved, error) {
	var path string
	saved, err := c.revise(ctx, basis, func(draft *site.Document) error {
		edit, err := cells.Edit(mark)
		if err != nil {
			return err
		}
		p, err := edit.Apply(&site.Point{})
		if draft.PointIndex(p.Address) >= 0 {
			return mistake("address", "there is a point "+document.Quote(p.Address)+" already", "choose another address")
		}
		path, draft.Points = document.Index("points", len(draft.Points)), append(draft.Points, p)
		return err
	})
	return saved, within(path, err)
}

// EditPoints gives some keys the same values at each of the points, or changes nothing. With one point, the
// paths of its mistakes are its keys.
func (c *Centre) EditPoints(ctx context.Context, basis Basis, addresses []string, cells pointlist.Cells, mark tabular.Decimal) (Saved, error) {
	var path string
	var points []site.Point
	saved, err := c.revise(ctx, basis, func(draft *site.Document) error {
		edit, err := cells.Edit(mark)
		if err != nil {
			return err
		}
		places, err := placesOf(draft, addresses)
		for address, i := range places {
			if draft.Points[i], err = edit.Apply(&draft.Points[i]); err != nil {
				return err
			}
			if draft.Points[i].Address != address {
				return mistake("address", "a point keeps its address, to which its history belongs", "add another point")
			}
			if len(places) == 1 {
				path = document.Index("points", i)
			}
		}
		points = draft.Points
		return err
	})
	return saved, pointlist.Locate(within(path, err), points, nil)
}

// RemovePoints removes points from a site, all or none. Their history stays stored.
func (c *Centre) RemovePoints(ctx context.Context, basis Basis, addresses []string) (Saved, error) {
	var points []site.Point
	saved, err := c.revise(ctx, basis, func(draft *site.Document) error {
		places, err := placesOf(draft, addresses)
		draft.Points = slices.DeleteFunc(draft.Points, func(p site.Point) bool {
			_, named := places[p.Address]
			return named
		})
		points = draft.Points
		return err
	})
	return saved, pointlist.Locate(err, points, nil)
}

// placesOf returns the index of each of the points, which must all exist.
func placesOf(doc *site.Document, addresses []string) (map[string]int, error) {
	places := make(map[string]int, len(addresses))
	for _, address := range addresses {
		places[address] = -1
	}
	for i := range doc.Points {
		if _, named := places[doc.Points[i].Address]; named {
			places[doc.Points[i].Address] = i
		}
	}
	for _, address := range addresses {
		if places[address] < 0 {
			return nil, noSuchPoint(doc.ID, address)
		}
	}
	return places, nil
}

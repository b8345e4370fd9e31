package centre

import (
	"context"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/logbook"
)

// Log returns the lines of a site's log, newest first, and the cursor of the next page.
func (c *Centre) Log(ctx context.Context, siteID string, filter logbook.Filter, page Page) ([]logbook.Line, string, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, "", err
	}
	if !storable(filter.Point + filter.Program) {
		return nil, "", fault.New(fault.Invalid, "point, program: this is not an address or an id")
	}
	before, limit, err := page.read(1000)
	if err != nil {
		return nil, "", err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, "", err
	}
	lines, err := c.logs.List(ctx, s.Key(), filter, before, limit+1)
	lines, next := cut(lines, limit, func(l logbook.Line) int64 { return l.Sequence })
	for i := range lines {
		lines[i].Time = lines[i].Time.In(s.zone())
	}
	return lines, next, err
}

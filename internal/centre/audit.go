package centre

import (
	"context"
	"net/netip"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

const maxAuditSearch = 200

// Audit puts an action on record. Of those that a program may repeat all day, only the first of a kind in each
// hour is kept.
func (c *Centre) Audit(client netip.Addr, entry record.Audit, routine bool) {
	entry.Time, entry.Subject, entry.Detail = point.At(time.Now()), audit.Storable(entry.Subject), audit.Storable(entry.Detail)
	if client.IsValid() {
		entry.Client = client.String()
	}
	if !entry.Done && c.sites.withID(entry.Site) == nil {
		entry.Site = "" // made-up sites would each count as a kind of their own
	}
	if !routine || c.repeats.First(entry) {
		_, _ = c.spool.Append(record.AppendAudit(nil, entry)) // the spool logs and counts what it loses
	}
}

// AuditQuery selects from the audit trail. Its times are in the server's zone unless they have an offset.
type AuditQuery struct {
	Site   string
	Search string
	Span   Span
}

// AuditTrail returns what was done at the administrator's sites, newest first, and the cursor of the next page.
func (c *Centre) AuditTrail(ctx context.Context, q AuditQuery, page Page) ([]audit.Entry, string, error) {
	if err := Authorize(ctx, auth.Admin, q.Site); err != nil {
		return nil, "", err
	}
	if !storable(q.Site+q.Search) || len(q.Search) > maxAuditSearch {
		return nil, "", fault.New(fault.Invalid, "q, site: use text of at most %d bytes", maxAuditSearch)
	}
	filter := audit.Filter{Words: strings.Fields(q.Search)}
	switch who := auth.From(ctx); {
	case q.Site != "":
		filter.Sites = []string{q.Site}
	case !who.Sees(auth.AllSites):
		filter.Sites = who.Sites
	}
	before, limit, err := page.read(1000)
	if err != nil {
		return nil, "", err
	}
	if filter.From, filter.To, err = q.Span.ends(time.Local); err != nil {
		return nil, "", err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, "", err
	}
	if before == 0 { // what is still on its way is newer than any later page
		c.settle(ctx)
	}
	filter.Before, filter.Limit = before, limit+1
	entries, err := audit.List(ctx, c.pool, filter)
	entries, next := cut(entries, limit, func(e audit.Entry) int64 { return e.ID })
	return entries, next, err
}

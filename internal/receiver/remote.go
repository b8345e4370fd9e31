package receiver

import (
	"context"
	"fmt"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/spool"
)

// Take stores records from the spool of a site's node, which are in the order of their numbers. One whose number
// is no higher than those before in its stream is passed over, and one of another site is set aside.
func (r *Receiver) Take(ctx context.Context, site point.SiteKey, stream string, records []spool.Record) error {
	ctx, cancel := context.WithTimeout(ctx, batchPatience)
	defer cancel()
	from := source{name: fmt.Sprintf("node/%d/%s", site, stream), site: &site}
	if _, err := r.Pool.Exec(ctx, `INSERT INTO spool_cursors (spool, sequence) VALUES ($1, 0) ON CONFLICT DO NOTHING`, from.name); err != nil {
		return err
	}
	err := r.deliver(ctx, from, records)
	if err != nil {
		r.Board.Doubt() // the commit may have gone through with only its answer lost
	}
	return err
}

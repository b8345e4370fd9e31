package centre

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/wake"
)

// pruneInterval is how often records past their site's retention are deleted. The first time is that
// long after the start.
const pruneInterval = 6 * time.Hour

// keepPruning deletes old records until ctx ends.
func (c *Centre) keepPruning(ctx context.Context) {
	wake.Every(ctx, pruneInterval, func() {
		if err := c.prune(ctx, time.Now()); err != nil && ctx.Err() == nil {
			c.log.Warn("old records cannot be deleted", "error", err)
		}
	})
}

// prune deletes what is older than its site's retention.
func (c *Centre) prune(ctx context.Context, now time.Time) error {
	// A clock that is set forward by mistake must not take history with it. So time counts as it has really passed.
	if counted := c.started.Round(0).Add(time.Since(c.started)); counted.Before(now) {
		now = counted
	}
	var errs []error
	for _, s := range c.sites.all() {
		if s.document.Load().Retention != (site.Retention{}) {
			errs = append(errs, c.pruneSite(ctx, s, now))
		}
	}
	return errors.Join(errs...)
}

func (c *Centre) pruneSite(ctx context.Context, s *runningSite, now time.Time) error {
	all := s.Changes(0)
	retention := all.Site.Retention
	for _, p := range all.Points {
		if cutoff, ok := retention.Of(p.Config.Kind).Cutoff(now); ok {
			if err := c.history.Drop(ctx, point.ID{Site: s.Key(), Point: p.Key}, point.At(cutoff)); err != nil {
				return err
			}
		}
	}
	for _, records := range []struct {
		age  site.Age
		drop func(context.Context, point.SiteKey, time.Time) error
	}{{retention.Alarms, c.alarms.Drop}, {retention.Commands, c.commands.Drop}, {retention.Log, c.logs.Drop}} {
		if cutoff, ok := records.age.Cutoff(now); ok {
			if err := records.drop(ctx, s.Key(), cutoff); err != nil {
				return err
			}
		}
	}
	return nil
}

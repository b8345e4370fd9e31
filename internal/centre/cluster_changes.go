package centre

import (
	"context"
	"errors"
	"time"

	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/library"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	clusterReview = 500 * time.Millisecond
	// changePatience ends a read of changes on a connection that has died without a word.
	changePatience = 30 * time.Second
	// sitesPatience is how long an answer waits for changed sites to run and be heard.
	sitesPatience = 1500 * time.Millisecond
)

// followChanges keeps what the centre mirrors in memory up with the other servers, until ctx ends.
func (c *Centre) followChanges(ctx context.Context) {
	bus := c.cluster.bus
	for changes, ok := bus.NextChanges(ctx); ok; changes, ok = bus.NextChanges(ctx) {
		if changes.All || changes.Sites {
			c.cluster.notice()
		}
		if err := c.applyChanges(ctx, changes); err != nil {
			c.log.Debug("the other servers' changes cannot be read", "error", err)
			wake.Sleep(ctx, clusterReview)
			bus.Doubt()
		} else if noticed := c.cluster.noticed.Load(); changes.Awaited() {
			c.background.Go(func() {
				c.awaitSites(ctx, noticed)
				bus.Confirm(changes)
			})
		}
	}
}

// applyChanges takes up all changes but those of sites, which take longer and must not hold up an alarm.
func (c *Centre) applyChanges(ctx context.Context, changes cluster.Changes) error {
	ctx, cancel := context.WithTimeout(ctx, changePatience)
	defer cancel()
	if changes.All {
		c.board.Doubt()
		changes.Schematics = nil
	}
	if changes.All || changes.Access {
		c.access.Doubt()
	}
	err := c.board.Refresh(ctx, changes.Alarms...)
	if changes.All || changes.Schematics != nil {
		err = errors.Join(err, c.schematics.Reload(ctx, changes.Schematics))
	}
	if changes.All || changes.Templates {
		err = errors.Join(err, c.schematics.ReloadTemplates(ctx))
	}
	if changes.All || changes.Notification {
		err = errors.Join(err, c.notifier.Reload(ctx))
		c.renewGuards()
	}
	return err
}

// notice has the sites caught up with soon, and returns the number for awaitSites.
func (c *clusterState) notice() int64 {
	defer wake.Signal(c.due)
	return c.noticed.Add(1)
}

// awaitSites waits a moment for the changes that were noticed to be in force, and for their sites to be heard.
func (c *Centre) awaitSites(ctx context.Context, noticed int64) {
	awaitBriefly(ctx, func() bool { return c.cluster.caughtUp.Load() >= noticed && !c.cluster.bus.Expecting() })
}

func awaitBriefly(ctx context.Context, holds func() bool) {
	ctx, cancel := context.WithTimeout(ctx, sitesPatience)
	defer cancel()
	for !holds() {
		if !wake.Sleep(ctx, 5*time.Millisecond) {
			return
		}
	}
}

// catchUp puts in force what other servers have stored of sites and the library. It needs saving.
func (c *Centre) catchUp(ctx context.Context) error {
	revisions, err := c.documents.CurrentRevisions(ctx)
	if err == nil {
		err = c.reloadShelf(ctx)
	}
	if err != nil {
		return err
	}
	for _, s := range c.sites.all() {
		if revision, stored := revisions[s.id]; !stored {
			c.sites.remove(s.id)
			c.stopSite(s)
		} else if revision == s.revision.Load() && !s.outdated {
			delete(revisions, s.id)
		}
	}
	for id := range revisions {
		if err := c.reloadSite(ctx, id); err != nil {
			return err
		}
	}
	return nil
}

func (c *Centre) reloadShelf(ctx context.Context) error {
	shelf, err := library.Load(ctx, c.pool)
	if err != nil {
		return err
	}
	old := *c.shelf.Swap(&shelf)
	for key, item := range shelf {
		if !item.SavedAt.Equal(old[key].SavedAt) {
			for _, s := range c.usersOf(key) {
				s.outdated = true
			}
		}
	}
	return nil
}

func (c *Centre) reloadSite(ctx context.Context, id string) error {
	stored, readable, err := c.loadSite(ctx, id)
	if !readable {
		return err
	}
	s := c.sites.withID(id)
	var latest map[point.Key]point.Sample
	if s != nil && s.mirror == nil {
		if latest, err = c.latest(ctx, s.Key()); err != nil {
			return err
		}
	}
	return c.putInForce(ctx, s, stored, latest)
}

package centre

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/nodestore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// All in this file that starts, changes or stops a site needs saving.

// startSites puts every stored site in force. The spool goes first: what it holds from before a crash is the
// past that each site resumes from.
func (c *Centre) startSites(ctx context.Context) error {
	if err := c.receiver.Settle(ctx); err != nil {
		return fmt.Errorf("deliver the spool: %w", err)
	}
	if err := c.board.Refresh(ctx); err != nil {
		return err
	}
	ids, err := c.documents.IDs(ctx)
	if err != nil {
		return err
	}
	defer c.relinkAll()
	return inParallel(ids, func(id string) error {
		stored, readable, err := c.loadSite(ctx, id)
		if readable {
			return c.addSite(ctx, stored)
		}
		return err
	})
}

// inParallel keeps the cores busy with work that also waits for the database, and leaves that most of its connections.
func inParallel[T any](items []T, work func(T) error) error {
	var group errgroup.Group
	group.SetLimit(min(2*runtime.GOMAXPROCS(0), 6))
	for _, item := range items {
		group.Go(func() error { return work(item) })
	}
	return group.Wait()
}

// loadSite reads a stored site. One whose document is unreadable must not keep the others from running.
func (c *Centre) loadSite(ctx context.Context, id string) (stored sitestore.Site, readable bool, err error) {
	stored, err = c.documents.Load(ctx, id, c.library(auth.System))
	if _, unreadable := errors.AsType[*document.Error](err); unreadable {
		c.log.Error("a site cannot be read and does not run; save its document again", "site", id, "error", err)
		return stored, false, nil
	}
	return stored, err == nil, err
}

// addSite starts a site. In a cluster it is a mirror until it falls to this server.
func (c *Centre) addSite(ctx context.Context, stored sitestore.Site) error {
	if c.cluster != nil {
		c.mirrorSite(stored, engine.Past{})
		return nil
	}
	if _, err := c.startSite(ctx, context.Background(), stored); err != nil {
		return fmt.Errorf("start site %s: %w", stored.Document.ID, err)
	}
	return nil
}

// startSite runs a site, or takes the calls of its node, for as long as a term lasts.
func (c *Centre) startSite(ctx, term context.Context, stored sitestore.Site) (*runningSite, error) {
	past, err := c.pastOf(ctx, stored.Key)
	var contact nodestore.Contact
	if err == nil && stored.Document.Node {
		contact, err = nodestore.Load(ctx, c.pool, stored.Key)
	}
	if err != nil {
		return nil, err
	}
	s, config, env := newRunningSite(stored, c.sites.withKey(stored.Key)), engine.Config{Site: stored.Document, Keys: stored.Keys}, c.env
	s.term, env.Term, s.node = term, term, newNodeState(contact, past.Standing)
	c.sites.add(s, func() {
		if stored.Document.Node {
			s.node.replica = link.NewReplica(link.Node, stored.Key, config, past, env.Spool)
			s.Site = s.node.replica
		} else {
			s.local = runner.Start(stored.Key, config, past, env)
			s.Site = s.local
		}
		if c.cluster != nil {
			s.Site = shared{s.Site, c, term}
		}
	})
	return s, nil
}

// pastOf returns what a site's engine goes on from.
func (c *Centre) pastOf(ctx context.Context, key point.SiteKey) (past engine.Past, err error) {
	if past.AliveAt, err = c.documents.AliveAt(ctx, key); err != nil {
		return past, err
	}
	now := point.At(time.Now())
	if past.AliveAt <= now.Add(runner.MaxSetBack) {
		now = max(now, past.AliveAt) // the clock may have been set back since
	}
	if past.Latest, err = c.history.Latest(ctx, key, now.Add(engine.MaxSkew)); err != nil {
		return past, err
	}
	if past.Standing, err = c.alarms.Standing(ctx, key); err != nil {
		return past, err
	}
	if past.Settings, err = c.commands.Resume(ctx, key); err != nil {
		return past, err
	}
	past.Programs, err = c.documents.Programs(ctx, key)
	return past, err
}

// latest returns the last sample of each of a site's points that is not in the future.
func (c *Centre) latest(ctx context.Context, key point.SiteKey) (map[point.Key]point.Sample, error) {
	return c.history.Latest(ctx, key, point.At(time.Now().Add(engine.MaxSkew)))
}

// putInForce has a site go on with a stored document. s is nil for a new site.
func (c *Centre) putInForce(ctx context.Context, s *runningSite, stored sitestore.Site, latest map[point.Key]point.Sample) error {
	defer c.relinkAround(stored.Document.ID, s)
	switch {
	case s == nil:
		return c.addSite(ctx, stored)
	case s.document.Load().Node == stored.Document.Node && !s.node.isRetired():
		c.configure(s, stored, latest)
		return nil
	case c.cluster != nil: // it starts anew with the next duties
		c.configure(c.giveUp(s), stored, nil)
		return nil
	}
	c.stopSite(s)
	err := c.receiver.Settle(ctx)
	if err == nil {
		err = c.addSite(ctx, stored)
	}
	if err != nil {
		return fmt.Errorf("site %s is stopped until it is saved again: %w", s.id, err)
	}
	return nil
}

func (c *Centre) configure(s *runningSite, stored sitestore.Site, latest map[point.Key]point.Sample) {
	if c.cluster != nil {
		c.cluster.bus.Drop(s.Key())
		defer c.putOnBus(s)
	}
	s.Configure(engine.Config{Site: stored.Document, Keys: stored.Keys}, latest)
	s.setStored(stored)
	s.node.outdated.Wake()
}

// stopSite ends a site, and the link of its node.
func (c *Centre) stopSite(s *runningSite) {
	s.endLink()
	s.node.retire()
	s.Stop()
	if c.cluster != nil {
		c.cluster.bus.Drop(s.Key())
	}
}

// reclaim has a site put its record right, which others have added to or which has lost something.
func (c *Centre) reclaim(ctx context.Context, s *runningSite) error {
	if s.mirror != nil {
		return nil
	}
	if err := c.receiver.Settle(ctx); err != nil {
		return err
	}
	standing, err := c.alarms.Standing(ctx, s.Key())
	switch {
	case err != nil:
	case s.local != nil:
		s.local.Reclaim(standing)
	default:
		s.node.mu.Lock()
		defer s.node.mu.Unlock()
		s.node.alarmed = slices.ContainsFunc(standing, isNodeLost)
	}
	return err
}

func isNodeLost(a record.Alarm) bool { return a.Cause == nodeLost }

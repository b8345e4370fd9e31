package centre

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"

	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/nodestore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/sitestore"
	"github.com/lzh-scada/lzh/internal/wake"
)

// followDuties runs the sites that are this server's, and no others, until ctx ends.
func (c *Centre) followDuties(ctx context.Context) {
	member := c.cluster.member
	defer member.Watch(c.cluster.due)()
	for failing := false; ; {
		term := member.Duties().Term
		ended := term.Done()
		if term.Err() != nil {
			ended = nil // the next renewal signals
		}
		err := c.takeUpDuties(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			c.log.Warn("this server cannot take up its sites; trying again", "error", err)
		}
		failing = err != nil
		select {
		case <-c.cluster.due:
		case <-ended:
		case <-ctx.Done():
			return
		}
		if failing && !wake.Sleep(ctx, clusterReview) { // each try renews the duties, which signals
			return
		}
	}
}

func (c *Centre) takeUpDuties(ctx context.Context) error {
	c.saving.Lock()
	defer c.saving.Unlock()
	if c.closed {
		return nil
	}
	member, noticed := c.cluster.member, c.cluster.noticed.Load()
	duties := member.Duties()
	ctx, cancel := inTerm(ctx, duties.Term)
	defer cancel()
	if err := c.stopOthers(ctx, duties); err != nil || duties.Term.Err() != nil {
		return err
	}
	behind := c.cluster.caughtUp.Load() < noticed
	if behind {
		if err := c.catchUp(ctx); err != nil {
			return err
		}
	}
	// A node's call may have taken a site just before its document gave it to the centre, so only fresh duties start one.
	if behind || len(c.toStart(duties)) > 0 {
		if err := member.Refresh(); err != nil {
			return err
		}
		if fresh := member.Duties(); fresh.Term == duties.Term {
			duties = fresh
		} else {
			return nil
		}
	}
	if err := c.startOwn(ctx, duties); err != nil {
		return err
	}
	c.cluster.caughtUp.Store(noticed)
	return c.reclaimLate(ctx, duties)
}

// stopOthers stops the sites that are no longer this server's, and lets them go once their records are stored.
func (c *Centre) stopOthers(ctx context.Context, duties *cluster.Duties) error {
	var stopping sync.WaitGroup
	var keys []point.SiteKey
	for _, s := range c.sites.all() {
		if _, own := duties.Sites[s.Key()]; s.mirror == nil && (!own || s.term.Err() != nil) {
			keys = append(keys, s.Key())
			stopping.Go(func() { c.giveUp(s) })
		}
	}
	stopping.Wait()
	lost := duties.Term.Err() != nil
	if keys != nil {
		c.afterMoves()
		c.log.Info("this server has stopped sites", "count", len(keys), "lease_lost", lost)
	}
	if lost || keys == nil && duties.Leaving == nil {
		return nil //nolint:nilerr // the end of a term is no failure
	}
	if err := errors.Join(c.receiver.Settle(ctx), c.cluster.member.NoteLate(ctx, keys...)); err != nil {
		return err
	}
	c.cluster.member.Release(duties.Leaving)
	return nil
}

// giveUp stops a site, and returns the mirror in its place. That shows its last values, as stale.
func (c *Centre) giveUp(s *runningSite) *runningSite {
	c.stopSite(s)
	past := engine.Past{Latest: map[point.Key]point.Sample{}}
	for _, p := range s.Changes(0).Points {
		past.Latest[p.Key], past.Settings = p.Sample, append(past.Settings, p.Setting)
	}
	programs, _ := s.Programs()
	for _, p := range programs {
		past.Programs = append(past.Programs, p.State)
	}
	return c.mirrorSite(s.stored(), past)
}

func (c *Centre) mirrorSite(stored sitestore.Site, past engine.Past) *runningSite {
	s := newRunningSite(stored, c.sites.withKey(stored.Key))
	s.mirror = link.NewReplica(link.Server, stored.Key, engine.Config{Site: stored.Document, Keys: stored.Keys}, past, c.env.Spool)
	s.Site, s.node = s.mirror, newNodeState(nodestore.Contact{}, nil)
	c.putOnBus(s)
	c.sites.add(s, func() {})
	return s
}

func (c *Centre) putOnBus(s *runningSite) {
	if digest := strconv.FormatInt(s.revision.Load(), 10); s.mirror != nil {
		c.cluster.bus.Mirror(s.Key(), s.mirror, digest)
	} else {
		c.cluster.bus.Host(s.term, s.Key(), link.Running{Site: s.Site, Digest: digest, Keys: s.keys})
	}
}

func (c *Centre) toStart(duties *cluster.Duties) []*runningSite {
	return slices.DeleteFunc(c.sites.all(), func(s *runningSite) bool {
		_, own := duties.Sites[s.Key()]
		return !own || s.mirror == nil
	})
}

// startOwn runs the sites that have fallen to this server, in place of their mirrors.
func (c *Centre) startOwn(ctx context.Context, duties *cluster.Duties) error {
	mirrors := c.toStart(duties)
	if len(mirrors) == 0 {
		return nil
	}
	if err := c.receiver.Settle(ctx); err != nil {
		return err
	}
	defer c.afterMoves()
	c.log.Info("this server takes up sites", "count", len(mirrors))
	return inParallel(mirrors, func(mirror *runningSite) error {
		s, err := c.startSite(ctx, duties.Term, mirror.stored())
		if err == nil {
			c.stopSite(mirror)
			s.late, s.outdated = duties.Sites[s.Key()], mirror.outdated
			c.putOnBus(s)
		}
		return err
	})
}

// afterMoves has scripts and live views find the sites that have been replaced.
func (c *Centre) afterMoves() {
	c.relinkAll()
	c.health.watchers.Wake()
}

// reclaimLate has this server's sites take account of what other servers have stored of them.
func (c *Centre) reclaimLate(ctx context.Context, duties *cluster.Duties) error {
	for _, s := range c.sites.all() {
		late, own := duties.Sites[s.Key()]
		if !own || s.mirror != nil || late == s.late {
			continue
		}
		latest, err := c.latest(ctx, s.Key())
		if err == nil {
			_, err = c.commands.Resume(ctx, s.Key()) // one of this server's that is on its way still gets its result
		}
		if err == nil {
			err = c.reclaim(ctx, s)
		}
		if err != nil {
			return err
		}
		var samples []point.Keyed
		for key, sample := range latest {
			samples = append(samples, point.Keyed{Key: key, Sample: sample})
		}
		link.Running{Site: s.Site, Keys: s.keys}.Feed(samples)
		s.late = late
	}
	return nil
}

// feed shows a site readings that are in history. If it is moving between servers, it reads them there afterwards.
func (c *Centre) feed(ctx context.Context, s *runningSite, readings []engine.Reading) error {
	inReach := func() bool {
		return !s.node.isRetired() && (s.mirror != nil && s.mirror.Current() || s.mirror == nil && s.term.Err() == nil)
	}
	before, revision := inReach(), s.revision.Load()
	s.Feed(readings)
	if c.cluster == nil || before && inReach() && revision == s.revision.Load() {
		return nil
	}
	return c.cluster.member.NoteLate(context.WithoutCancel(ctx), s.Key())
}

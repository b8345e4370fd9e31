package centre

import (
	"context"
	"sync/atomic"

	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/version"
	"github.com/lzh-scada/lzh/internal/wake"
)

var errSilent = fault.New(fault.Unavailable, "this server cannot reach the database; use another of the cluster")

// clusterState is what a centre has as one of several servers.
type clusterState struct {
	member *cluster.Member
	bus    *cluster.Bus
	// noticed counts the words that sites have changed, and caughtUp those of them that are in force.
	noticed, caughtUp atomic.Int64
	due               chan struct{} // has the sites looked at
}

// enterCluster prepares the server's place, which it takes with joinCluster.
func (c *Centre) enterCluster(ctx context.Context) error {
	member, err := cluster.NewMember(ctx, cluster.Config{
		Pool: c.pool, Name: c.name, Version: version.Get(), Folder: c.spool.ID(), Log: c.log, Lost: c.tellServerLost,
		Pinned: func(key point.SiteKey) bool { // a node's site is where the node calls
			s := c.sites.withKey(key)
			return s == nil || s.document.Load().Node
		},
	})
	if err == nil {
		c.cluster = &clusterState{member: member, bus: cluster.NewBus(c.pool, c.takeNote, c.log), due: make(chan struct{}, 1)}
	}
	return err
}

// joinCluster takes this server's share of the sites, and keeps up with the others until running ends.
func (c *Centre) joinCluster(ctx, running context.Context) error {
	if err := c.cluster.member.Refresh(); err != nil {
		return err
	}
	c.background.Go(func() { c.cluster.member.Run(running) })
	c.background.Go(func() { c.followChanges(running) })
	c.background.Go(func() { c.followDuties(running) })
	c.background.Go(func() { c.leadWhileChief(running) })
	awaitBriefly(ctx, func() bool { return c.cluster.bus.Heard() >= len(c.cluster.member.Servers()) })
	c.awaitSites(ctx, c.cluster.notice())
	c.checkHealth(ctx)
	return nil
}

// inTerm returns a context that also ends with a term.
func inTerm(ctx, term context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(term, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// lock takes one of the cluster's locks, and returns a context that ends with this server's term.
func (c *clusterState) lock(ctx context.Context, lock cluster.Lock) (context.Context, func(), error) {
	term := c.member.Duties().Term
	ctx, cancel := inTerm(ctx, term)
	unlock, err := c.member.Lock(ctx, lock)
	if err != nil {
		if cancel(); term.Err() != nil {
			err = errSilent
		}
		return nil, nil, err
	}
	return ctx, func() {
		unlock()
		cancel()
	}, nil
}

// leadWhileChief does the chores whenever this server is the cluster's chief, until ctx ends.
func (c *Centre) leadWhileChief(ctx context.Context) {
	member := c.cluster.member
	wake.Every(ctx, clusterReview, func() {
		duties := member.Duties()
		if !duties.Chief || duties.Term.Err() != nil {
			return
		}
		leading, resign := inTerm(ctx, duties.Term)
		defer resign()
		c.doChores(leading, func(ctx context.Context) {
			wake.Every(ctx, clusterReview, func() {
				if !member.Duties().Chief {
					resign()
				}
			})
		})
	})
}

// Clustered reports whether the centre is one of several servers.
func (c *Centre) Clustered() bool { return c.cluster != nil }

// Spread returns once the other servers of a cluster show all that this one has done, or after two seconds.
func (c *Centre) Spread(ctx context.Context) {
	if c.cluster != nil {
		c.cluster.bus.Spread(ctx)
	}
}

// takeNote takes what another server knows only in memory.
func (c *Centre) takeNote(note cluster.Note) {
	if note.Seat != nil {
		c.schematics.Editors.Attend(note.Seat.Seat, note.Seat.Leaving)
	}
	if note.Node != nil {
		c.hearOfNode(*note.Node)
	}
}

package centre

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/spool"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	healthInterval = time.Second
	pingPatience   = 2 * time.Second
)

var errDatabaseAway = fault.New(fault.Unavailable, "the database cannot be reached; nothing that is recorded meanwhile is lost")

// Health says what of the centre does not work.
type Health struct {
	DatabaseAway bool `json:"database_away" doc:"New history and alarms wait in the spool"`
	SpoolFailing bool `json:"spool_failing" doc:"The data folder's disk is full or fails"`
	Silent       bool `json:"silent,omitempty" doc:"This server of a cluster has lost the database, and runs no site"`
}

type health struct {
	databaseAway, spoolFailing, silent atomic.Bool
	watchers                           wake.Group
}

// Health returns the centre's state as of the last second. It tells nothing of any site, and needs no
// rights.
func (c *Centre) Health() Health {
	return Health{DatabaseAway: c.health.databaseAway.Load(), SpoolFailing: c.health.spoolFailing.Load(), Silent: c.health.silent.Load()}
}

func (c *Centre) watchHealth(ctx context.Context) {
	wake.Every(ctx, healthInterval, func() { c.checkHealth(ctx) })
}

func (c *Centre) checkHealth(ctx context.Context) {
	before := c.Health()
	c.health.spoolFailing.Store(c.spool.Stats().WriteError != nil || c.ration.Holding())
	pinging, cancel := context.WithTimeout(ctx, pingPatience)
	defer cancel()
	err := c.pool.Ping(pinging)
	if ctx.Err() != nil {
		return
	}
	c.health.databaseAway.Store(err != nil)
	c.health.silent.Store(c.cluster != nil && c.cluster.member.Duties().Term.Err() != nil)
	if err == nil {
		_ = c.board.Refresh(pinging) // catches up if it is behind; if this fails too, the next will
	}
	if c.Health() != before {
		c.health.watchers.Wake()
	}
}

// needDatabase refuses at once a request that would only wait for a database that is away.
func (c *Centre) needDatabase(ctx context.Context) error {
	if c.health.databaseAway.Load() {
		c.checkHealth(ctx)
	}
	if c.health.databaseAway.Load() {
		return errDatabaseAway
	}
	return nil
}

// Explain turns an error of the centre into one for the user, where its cause is the database being
// away. It returns any other unchanged.
func Explain(err error) error {
	if fault.KindOf(err) == fault.Internal && postgres.Unavailable(err) {
		return errDatabaseAway
	}
	return err
}

// Figures are the centre's counts for monitoring.
type Figures struct {
	Health
	ValuesStored        uint64 // since the start
	ValuesLost          uint64 // since the start, for want of room
	Sites               int
	Points, DevicesAway int
	OpenAlarms          int
	Disk                Disk
	Spool               spool.Stats
}

// Figures returns the centre's counts. They name no site.
func (c *Centre) Figures() Figures {
	f := Figures{Health: c.Health(), ValuesStored: c.receiver.Values() + c.imported.Load(), Spool: c.spool.Stats(), Disk: c.disk()}
	f.ValuesLost, f.Spool.BacklogBytes = c.ration.Dropped(), f.Spool.BacklogBytes+c.ration.HeldBytes()
	for _, s := range c.sites.all() {
		f.Sites++
		f.Points += len(s.document.Load().Points)
		for _, d := range s.Devices() {
			if d.State == engine.DeviceAway {
				f.DevicesAway++
			}
		}
	}
	for _, tally := range c.board.Tallies() {
		f.OpenAlarms += tally.Open
	}
	return f
}

// Package centre is the control centre behind the pages and the API. It runs the sites, and its
// methods are everything that a user can ask for. Each takes the user from its context (see auth.With)
// and checks the user's rights, so no handler has to.
package centre

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/command"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/library"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/notify"
	"github.com/lzh-scada/lzh/internal/ration"
	"github.com/lzh-scada/lzh/internal/receiver"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/sitestore"
	"github.com/lzh-scada/lzh/internal/spool"
	"github.com/lzh-scada/lzh/internal/sso"
	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/trendview"
)

// settlePatience is how long a request waits for its records to become readable. They are safe in the
// spool either way.
const settlePatience = 3 * time.Second

// Config is what a centre is made of.
type Config struct {
	Pool       *pgxpool.Pool // of a migrated database
	SpoolDir   string
	DiskFull   func() bool // optional: whether the database has room only for alarms and commands
	Drivers    driver.Catalog
	AdminToken string        // optional
	Provider   *sso.Provider // optional
	// ClusterName, if set, is this server's name in a cluster. The pool then comes from a cluster.NewSession.
	ClusterName string
	Log         *slog.Logger
}

// Centre is a running control centre.
type Centre struct {
	log          *slog.Logger
	pool         *pgxpool.Pool
	spool        *spool.Spool
	ration       *ration.Spool // the spool as the sites write to it
	diskFull     func() bool
	receiver     *receiver.Receiver
	env          runner.Env
	installation string        // names the database
	name         string        // of this server, in its own alarms
	cluster      *clusterState // nil for a server on its own
	spoolDir     string
	started      time.Time

	access     *auth.Store
	provider   *sso.Provider
	repeats    audit.Repeats
	documents  *sitestore.Store
	history    *history.Store
	figures    *meterstore.Store
	alarms     *alarm.Store
	board      *alarm.Board
	commands   *command.Store
	logs       *logbook.Store
	schematics *schematic.Store
	trendViews *trendview.Store
	notifier   *notify.Notifier

	sites      registry
	alarmIndex alarmIndex
	saving     sync.Mutex                    // keeps documents in force in the order in which they are stored; see lockSaving
	closed     bool                          // guarded by saving
	shelf      atomic.Pointer[library.Shelf] // changed under saving
	activating sync.Mutex                    // see lockActivating
	uploads    chan struct{}                 // bounds the large bodies being parsed at once
	trials     atomic.Int32                  // running now
	health     health
	imported   atomic.Uint64 // values stored without passing the spool

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open starts a centre: it delivers what the spool still holds, and then runs every stored site.
func Open(ctx context.Context, config Config) (*Centre, error) {
	c := &Centre{
		log: config.Log, pool: config.Pool, provider: config.Provider, uploads: make(chan struct{}, 2),
		documents: sitestore.New(config.Pool), history: history.New(config.Pool, config.Log),
		alarms: alarm.NewStore(config.Pool), commands: command.NewStore(config.Pool), logs: logbook.NewStore(config.Pool),
		trendViews: trendview.NewStore(config.Pool), name: cmp.Or(config.ClusterName, "lzh"), spoolDir: config.SpoolDir, started: time.Now(),
	}
	c.board, c.figures = alarm.NewBoard(c.alarms), meterstore.New(config.Pool, c.history)
	var err error
	if c.access, err = auth.NewStore(config.Pool, config.AdminToken); err != nil {
		return nil, err
	}
	if c.schematics, err = schematic.OpenStore(ctx, config.Pool); err != nil {
		return nil, err
	}
	shelf, err := library.Load(ctx, config.Pool)
	if err != nil {
		return nil, err
	}
	c.shelf.Store(&shelf)
	if err := c.access.Recall(ctx); err != nil {
		return nil, err
	}
	if err := c.openNotifier(ctx); err != nil {
		return nil, err
	}
	if err := c.openSpool(ctx, config.SpoolDir, config.ClusterName != ""); err != nil {
		return nil, err
	}
	c.ration, c.diskFull = ration.New(c.spool, c.log), config.DiskFull
	c.env = runner.Env{Drivers: config.Drivers, Lines: &transport.Lines{}, Spool: c.ration, Log: config.Log}
	c.env.Dir, c.env.Edit = filepath.Join(filepath.Dir(config.SpoolDir), "protocols"), c.editForGateway

	if err := c.start(ctx); err != nil {
		_ = c.Close() // the failure to start is the one to report
		return nil, err
	}
	return c, nil
}

func (c *Centre) start(ctx context.Context) error {
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	c.stop = stop
	c.background.Go(func() { c.receiver.Run(running) })
	c.background.Go(func() { c.watchHealth(running) })
	if files := (cluster.Files{Pool: c.pool, Root: c.env.Dir}); c.cluster != nil {
		c.env.Shared = files
		c.background.Go(func() { c.cluster.bus.Run(running) })
	} else if err := files.MoveToDisk(ctx); err != nil {
		return err
	}
	if err := c.startSites(ctx); err != nil {
		return err
	}
	c.background.Go(func() { c.watchDisk(running) })
	c.background.Go(func() { c.watchNodes(running) })
	if c.cluster != nil {
		return c.joinCluster(ctx, running)
	}
	c.background.Go(func() { c.doChores(running) })
	return nil
}

// doChores does the work that belongs to no site, and any more, until ctx ends. In a cluster one server does.
func (c *Centre) doChores(ctx context.Context, more ...func(context.Context)) {
	compact := func(ctx context.Context) { c.history.Run(ctx, c.databaseFull) }
	var chores sync.WaitGroup
	for _, chore := range append(more, compact, c.sweepAlarms, c.reviewServerAlarms, c.activateChanges, c.keepFigures, c.keepPruning, c.notifier.Run) {
		chores.Go(func() { chore(ctx) })
	}
	chores.Wait()
}

func (c *Centre) openSpool(ctx context.Context, dir string, clustered bool) error {
	name, err := receiver.SpoolName(ctx, c.pool)
	if err != nil {
		return err
	}
	c.installation = name
	others, _ := os.ReadDir(dir)
	for _, other := range others {
		if other.Name() != name {
			c.log.Warn("a spool of another database is left as it is", "folder", filepath.Join(dir, other.Name()))
		}
	}
	if c.spool, err = spool.Open(filepath.Join(dir, name), c.log); err != nil {
		return fmt.Errorf("open the spool: %w", err)
	}
	stores := receiver.Stores{Pool: c.pool, History: c.history, Alarms: c.alarms, Board: c.board, Commands: c.commands, Sites: c.documents, Logs: c.logs}
	if clustered {
		if err := c.enterCluster(ctx); err != nil {
			return errors.Join(err, c.spool.Close())
		}
		stores.Stored = c.cluster.member.Stored
	}
	if c.receiver, err = receiver.Open(ctx, c.spool, stores, c.log); err != nil {
		return errors.Join(err, c.letGo())
	}
	return nil
}

// Close stops the sites and delivers what it can of the spool. The rest waits for the next start.
func (c *Centre) Close() error {
	c.saving.Lock()
	c.closed = true
	c.saving.Unlock()
	var stopping sync.WaitGroup
	for _, s := range c.sites.all() {
		stopping.Go(func() { c.stopSite(s) })
	}
	stopping.Wait()
	c.passOnHeld()
	c.settle(context.Background())
	c.stop()
	c.background.Wait()
	return c.letGo()
}

// letGo gives up the server's place in its cluster, and its spool.
func (c *Centre) letGo() error {
	if c.cluster != nil {
		c.cluster.member.Leave()
	}
	return c.spool.Close()
}

// settle waits a moment for the spool to be delivered, so that what a user did shows at once.
func (c *Centre) settle(ctx context.Context) {
	if c.health.databaseAway.Load() {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, settlePatience)
	defer cancel()
	_ = c.receiver.Settle(ctx) // the receiver reports why it is stuck
}

// takeUploadSlot waits for the turn to parse a large body.
func (c *Centre) takeUploadSlot(ctx context.Context) (release func(), err error) {
	select {
	case c.uploads <- struct{}{}:
		return func() { <-c.uploads }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Package centre is the control centre behind the pages and the API. It runs the sites, and its
// methods are everything that a user can ask for. Each takes the user from its context (see auth.With)
// and checks the user's rights, so no handler has to.
package centre

import (
	"context"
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
	Log        *slog.Logger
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
	installation string // names the database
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
	saving     sync.Mutex                    // keeps documents in force in the order in which they are stored
	closed     bool                          // guarded by saving
	shelf      atomic.Pointer[library.Shelf] // changed under saving
	activating sync.Mutex                    // held while a planned change is applied or cancelled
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
		trendViews: trendview.NewStore(config.Pool), spoolDir: config.SpoolDir, started: time.Now(),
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
	if err := c.openSpool(ctx, config.SpoolDir); err != nil {
		return nil, err
	}
	c.ration, c.diskFull = ration.New(c.spool, c.log), config.DiskFull
	c.env = runner.Env{Drivers: config.Drivers, Lines: &transport.Lines{}, Spool: c.ration, Log: config.Log}
	c.env.Dir, c.env.Edit = filepath.Join(filepath.Dir(config.SpoolDir), "protocols"), c.editForGateway

	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	c.stop = stop
	c.background.Go(func() { c.receiver.Run(running) })
	c.background.Go(func() { c.history.Run(running, c.databaseFull) })
	c.background.Go(func() { c.watchHealth(running) })
	c.background.Go(func() { c.sweepAlarms(running) })
	if err := c.startSites(ctx); err != nil {
		_ = c.Close() // the failure to start is the one to report
		return nil, err
	}
	c.background.Go(func() { c.activateChanges(running) })
	c.background.Go(func() { c.watchDisk(running) })
	c.background.Go(func() { c.watchNodes(running) })
	c.background.Go(func() { c.keepFigures(running) })
	c.background.Go(func() { c.keepPruning(running) })
	c.background.Go(func() { c.notifier.Run(running) })
	return c, nil
}

func (c *Centre) openSpool(ctx context.Context, dir string) error {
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
	c.receiver, err = receiver.Open(ctx, c.spool, receiver.Stores{
		Pool: c.pool, History: c.history, Alarms: c.alarms, Board: c.board, Commands: c.commands, Sites: c.documents, Logs: c.logs,
	}, c.log)
	if err != nil {
		_ = c.spool.Close() // nothing of worth is in its memory yet
	}
	return err
}

// Close stops the sites and delivers what it can of the spool. The rest waits for the next start.
func (c *Centre) Close() error {
	c.saving.Lock()
	c.closed = true
	c.saving.Unlock()
	var stopping sync.WaitGroup
	for _, s := range c.sites.all() {
		if s.unlink != nil {
			s.unlink()
		}
		stopping.Go(s.Stop)
	}
	stopping.Wait()
	c.passOnHeld()
	c.settle(context.Background())
	c.stop()
	c.background.Wait()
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

// Package node runs one site in its building, with no database. It keeps its configuration and what it records
// on disk, and calls the centre to exchange them.
package node

import (
	"context"
	"crypto/x509"
	"errors"
	"log/slog"
	"net/url"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/notify"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	// tick is how often a node looks at its spool, its vitals and its schedule.
	tick = 250 * time.Millisecond
	// checkpointEvery is a compromise between the wear of a flash card and the records to be read at a start.
	checkpointEvery = time.Minute
)

// Config says where a node keeps its data and whom it calls.
type Config struct {
	DataDir string
	Site    string
	Centre  *url.URL
	Token   string
	Trust   *x509.CertPool // nil: the system's
	// Document takes the place of the centre, for a node that is reached through its gateways alone.
	Document []byte

	Version string
	Drivers driver.Catalog
	Log     *slog.Logger
}

// Node is an open node.
type Node struct {
	config  Config
	log     *slog.Logger
	journal *journal
	env     runner.Env

	changing     sync.Mutex // held while the configuration changes
	closed       bool       // guarded by changing
	inForce      atomic.Pointer[inForce]
	reconfigured wake.Group

	cutOff       atomic.Bool
	unsentUrgent atomic.Bool // a point that reports at once has done so since the last delivery began
	clockOffset  atomic.Pointer[float64]
}

// inForce is the configuration that a node has. It is never changed.
type inForce struct {
	link.Running              // without a Site unless the site is this node's to run
	local        *runner.Site // that Site
	doc          *site.Document
	stored       configuration
	guards       []notify.Guard
}

// Open reads the data folder and starts the site, if the node knows it. The caller must Close the node.
func Open(config Config) (*Node, error) {
	journal, err := openJournal(config.DataDir, config.Log)
	if err != nil {
		return nil, err
	}
	n := &Node{config: config, log: config.Log, journal: journal}
	n.env = runner.Env{Drivers: config.Drivers, Lines: &transport.Lines{}, Spool: journal, Log: config.Log}
	n.env.Urgent = func() {
		n.unsentUrgent.Store(true)
		journal.urgent.Wake()
	}
	if n.env.Dir = filepath.Join(config.DataDir, "protocols"); config.Document != nil {
		n.env.Edit = n.editAlone
	}
	n.inForce.Store(&inForce{doc: &site.Document{}})
	if err := n.resume(); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

func (n *Node) configurationPath() string {
	return filepath.Join(n.config.DataDir, "configuration.json")
}

// Run calls the centre and looks after the node until ctx ends.
func (n *Node) Run(ctx context.Context) {
	var workers sync.WaitGroup
	defer workers.Wait()
	workers.Go(func() { n.keepHouse(ctx) })
	workers.Go(func() { n.beat(ctx) })
	for _, class := range guardedClasses {
		workers.Go(func() { n.guard(ctx, class) })
	}
	if n.config.Centre != nil {
		n.keepCalling(ctx)
	}
}

// Close stops the site and stores the node's state. Run must have returned.
func (n *Node) Close() error {
	n.changing.Lock()
	defer n.changing.Unlock()
	n.closed = true
	if running := n.inForce.Load().Site; running != nil {
		running.Stop()
	}
	return n.journal.close()
}

// keepHouse keeps the spool within its limit, stores checkpoints and feeds the points that watch the node.
func (n *Node) keepHouse(ctx context.Context) {
	savedAt, complaint := time.Now(), ""
	for wake.Sleep(ctx, tick) {
		if n.config.Centre == nil {
			n.journal.abandon()
		}
		err := n.journal.trim(n.inForce.Load().doc.Link.SpoolLimit())
		if time.Since(savedAt) > checkpointEvery {
			savedAt, err = time.Now(), errors.Join(err, n.journal.checkpoint())
		}
		if err != nil && err.Error() != complaint {
			complaint = err.Error()
			n.log.Error("the node cannot look after its data folder", "error", err)
		}
		n.watch()
	}
}

// await is a wake.Sleep that a signal cuts short.
func await(ctx context.Context, signal <-chan struct{}, d time.Duration) bool {
	select {
	case <-signal:
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

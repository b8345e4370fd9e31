package notify

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	roundInterval = 500 * time.Millisecond
	pruneInterval = time.Hour
	// storePatience ends a wait on a connection that has died without a word.
	storePatience = 30 * time.Second
)

// Board is where the open alarms come from; see alarm.Board.
type Board interface {
	Changes(since uint64) alarm.Changes
}

// Env is what a notifier works with.
type Env struct {
	Pool    *pgxpool.Pool
	Board   Board
	PlaceOf func(point.SiteKey) Place
	// SetFailing raises or clears the alarm about a channel.
	SetFailing func(ctx context.Context, channel, detail string, failing bool) error
	Log        *slog.Logger
}

// Notifier runs the chain on the open alarms, and delivers the outbox. A database has one.
type Notifier struct {
	env      Env
	store    store
	revision atomic.Pointer[revision]

	deciding sync.Mutex // keeps a round and a change of configuration apart
	memory   *memory    // nil if the database may hold something else; guarded by deciding

	// Only Run's goroutine touches these.
	open     map[topic]*alarm.Alarm
	version  uint64 // of the board
	prunedAt time.Time

	busy    sync.Map // of the channels that have a worker
	workers sync.WaitGroup
}

// Open returns a notifier with the stored configuration.
func Open(ctx context.Context, env Env) (*Notifier, error) {
	n := &Notifier{env: env, store: store{env.Pool}, open: map[topic]*alarm.Alarm{}}
	r, err := n.store.config(ctx)
	if err != nil {
		return nil, err
	}
	n.revision.Store(r)
	return n, nil
}

// Run works until ctx ends, and then waits a moment for the messages that are on their way.
func (n *Notifier) Run(ctx context.Context) {
	defer n.workers.Wait()
	n.deciding.Lock()
	n.memory = nil // another server may have run since
	n.deciding.Unlock()
	failing := false
	wake.Every(ctx, roundInterval, func() {
		err := n.step(ctx, time.Now)
		if err != nil && !failing && ctx.Err() == nil {
			n.env.Log.Warn("notifications are held up; trying again", "error", err)
		}
		failing = err != nil
	})
}

// step does all that is due. The workers that it starts outlast it.
func (n *Notifier) step(ctx context.Context, clock func() time.Time) error {
	bounded, cancel := context.WithTimeout(ctx, storePatience)
	defer cancel()
	err := n.decide(bounded, clock)
	channels, dueErr := n.store.dueChannels(bounded, clock())
	for _, channel := range channels {
		n.startWorker(ctx, channel, clock)
	}
	err = errors.Join(err, dueErr, n.reportHealth(bounded))
	if now := clock(); err == nil && now.Sub(n.prunedAt) >= pruneInterval {
		n.prunedAt, err = now, n.store.prune(bounded, now)
	}
	return err
}

// decide runs a round and stores its outcome.
func (n *Notifier) decide(ctx context.Context, clock func() time.Time) (err error) {
	n.deciding.Lock()
	defer n.deciding.Unlock()
	if n.memory == nil {
		if err := n.recall(ctx, clock()); err != nil {
			return err
		}
	}
	n.readBoard()
	current := n.revision.Load()
	if n.version == 0 || len(current.Receivers) == 0 { // an unread board would pass for one without alarms
		return nil
	}
	r := &round{memory: n.memory, now: clock(), config: current.Config, savedAt: current.savedAt, open: n.open, placeOf: n.env.PlaceOf}
	r.decide()
	if err = n.store.commit(ctx, r); err != nil {
		n.memory = nil // it may have been committed all the same
	}
	return err
}

func (n *Notifier) recall(ctx context.Context, now time.Time) error {
	r, err := n.store.config(ctx)
	if err != nil {
		return err
	}
	n.revision.Store(r)
	m, err := n.store.recall(ctx, now.Add(-r.floodMemory()))
	if err == nil {
		n.memory = m
	}
	return err
}

func (n *Notifier) readBoard() {
	changes := n.env.Board.Changes(n.version)
	if n.version = changes.Version; changes.Whole {
		clear(n.open)
	}
	for _, a := range changes.Alarms {
		if t := topicOf(&a); a.Open() {
			n.open[t] = &a
		} else if known := n.open[t]; known != nil && known.ID == a.ID {
			delete(n.open, t)
		}
	}
}

// Reload puts in force the configuration that another server has stored.
func (n *Notifier) Reload(ctx context.Context) error {
	n.deciding.Lock()
	defer n.deciding.Unlock()
	r, err := n.store.config(ctx)
	if err == nil {
		n.revision.Store(r)
	}
	return err
}

// Config returns the configuration in force, with its secrets masked.
func (n *Notifier) Config() *Config { return n.revision.Load().Masked() }

// Configure reads a configuration, stores it and puts it in force; see Read. It returns it masked.
func (n *Notifier) Configure(ctx context.Context, data []byte, sites []string, by string, now time.Time) (*Config, error) {
	config, err := Read(data, n.revision.Load().Config, sites)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, storePatience)
	defer cancel()
	n.deciding.Lock()
	defer n.deciding.Unlock()
	r := &revision{config, now}
	if err := n.store.saveConfig(ctx, r, by); err != nil {
		n.memory = nil // it may have been committed all the same
		return nil, err
	}
	n.revision.Store(r)
	return config.Masked(), nil
}

// Channels returns the state of each channel.
func (n *Notifier) Channels(ctx context.Context) ([]ChannelState, error) {
	return n.store.channelStates(ctx, idsOf(n.revision.Load().Channels))
}

// Outbox returns messages, newest first.
func (n *Notifier) Outbox(ctx context.Context, f OutboxFilter) ([]Entry, error) {
	return n.store.entries(ctx, f)
}

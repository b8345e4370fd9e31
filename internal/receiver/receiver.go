// Package receiver moves records from the spool into the database. Each batch is stored in one
// transaction with the spool's cursor, so a record that is delivered again is not stored again.
package receiver

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/command"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/sitestore"
	"github.com/lzh-scada/lzh/internal/spool"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	batchBytes = 2 << 20
	retryEvery = 500 * time.Millisecond
	// batchPatience ends a transaction on a connection that has died without a word.
	batchPatience = time.Minute
)

// Stores are where records go.
type Stores struct {
	Pool     *pgxpool.Pool
	History  *history.Store
	Alarms   *alarm.Store
	Board    *alarm.Board
	Commands *command.Store
	Sites    *sitestore.Store
	Logs     *logbook.Store
	// Stored, if set, is called in each transaction with the sites whose engines have recorded something in it.
	Stored func(context.Context, pgx.Tx, []point.SiteKey) error
}

// Receiver delivers one spool.
type Receiver struct {
	Stores
	spool     *spool.Spool
	log       *slog.Logger
	delivered atomic.Uint64
	values    atomic.Uint64
	watchers  wake.Group

	settling     atomic.Int32
	endGathering atomic.Pointer[context.CancelFunc]
}

// SpoolName returns the name under which this database's spool is kept.
func SpoolName(ctx context.Context, pool *pgxpool.Pool) (name string, err error) {
	err = pool.QueryRow(ctx, `SELECT id FROM installation`).Scan(&name)
	return name, err
}

// Open finds out where the database stands in the spool.
func Open(ctx context.Context, from *spool.Spool, to Stores, log *slog.Logger) (*Receiver, error) {
	mark, err := from.Append(record.AppendMark(nil))
	if err != nil {
		return nil, fmt.Errorf("write to the spool: %w", err)
	}
	// A cursor at or past the mark means that the spool was put back from a copy, or was delivered from
	// memory until a crash. Left there, it would have new records taken for ones already seen.
	var cursor uint64
	err = to.Pool.QueryRow(ctx, `
		INSERT INTO spool_cursors AS c (spool, sequence) VALUES ($1, 0)
		ON CONFLICT (spool) DO UPDATE SET sequence = least(c.sequence, $2) RETURNING sequence`, from.ID(), mark-1).Scan(&cursor)
	if err != nil {
		return nil, fmt.Errorf("read the spool's cursor: %w", err)
	}
	r := &Receiver{Stores: to, spool: from, log: log}
	r.delivered.Store(cursor)
	return r, from.Release(cursor)
}

// Run delivers until ctx ends. While the database is away it tries again and again.
func (r *Receiver) Run(ctx context.Context) {
	failing := false
	for ctx.Err() == nil {
		err := r.deliverNext(ctx)
		switch {
		case err == nil && failing:
			r.log.Info("the spool is being delivered again")
		case err != nil && !failing && ctx.Err() == nil:
			r.log.Warn("the spool cannot be delivered; it keeps everything until it can", "error", err)
		}
		if failing = err != nil; failing {
			select {
			case <-time.After(retryEvery):
			case <-ctx.Done():
			}
		}
	}
}

func (r *Receiver) deliverNext(ctx context.Context) error {
	records, err := r.spool.ReadEvenUnwritten(ctx, r.delivered.Load(), batchBytes)
	if err != nil {
		return err
	}
	records = r.gather(ctx, records)
	ctx, cancel := context.WithTimeout(ctx, batchPatience)
	defer cancel()
	if err := r.deliver(ctx, source{name: r.spool.ID()}, records); err != nil {
		r.Board.Doubt() // the commit may have gone through with only its answer lost
		return err
	}
	last := records[len(records)-1].Seq
	r.delivered.Store(last)
	r.watchers.Wake()
	return r.spool.Release(last)
}

// Settle returns once everything that is in the spool now can be read from the database.
func (r *Receiver) Settle(ctx context.Context) error {
	last, moved := r.spool.Last(), make(chan struct{}, 1)
	defer r.watchers.Watch(moved)()
	defer r.hurry()()
	if err := r.spool.Sync(ctx); errors.Is(err, spool.ErrClosed) { // what the disk refuses is delivered from memory
		return err
	}
	for r.delivered.Load() < last {
		select {
		case <-moved:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// Values returns how many values the receiver has stored.
func (r *Receiver) Values() uint64 { return r.values.Load() }

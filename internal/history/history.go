// Package history stores the samples of all points in PostgreSQL.
//
// Samples arrive in a journal, many points to a row. The compactor folds them into compressed chunks,
// one point to a row. Reads merge the two. One point and time holds one sample, and the later write
// wins; of two transactions that overlap in time, either may count as the later.
package history

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/point"
)

// ErrCorrupt is the cause of an error about data that cannot be decoded or stored, however often it
// is tried.
var ErrCorrupt = errors.New("corrupt history data")

// Store is the history in one database. Any number of stores, in any processes, may share it.
type Store struct {
	pool *pgxpool.Pool
	log  *slog.Logger
	tuning
}

// New returns the store on a migrated database.
func New(pool *pgxpool.Pool, log *slog.Logger) *Store {
	return &Store{pool: pool, log: log, tuning: defaultTuning}
}

// keysPerBlock is part of the stored format. A journal row has the points of only one block, so that
// the cost of reading a point and the compactor's memory do not grow with the site.
const keysPerBlock = 1024

// block is a range of keys in a site.
type block struct {
	site   point.SiteKey
	number int32
}

func blockNumber(key point.Key) int32 { return int32(key / keysPerBlock) }

func checkKey(key point.Key) error {
	if key > math.MaxInt32 {
		return fmt.Errorf("%w: no point has the key %d", ErrCorrupt, key)
	}
	return nil
}

// useIndexes holds for the rest of a transaction. Every query here is written for a primary key, and
// these tables grow and empty faster than the planner's statistics and cached plans follow.
const useIndexes = `SELECT set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
	set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true),
	set_config('plan_cache_mode', 'force_generic_plan', true), set_config('jit', 'off', true)`

// snapshot runs the queries that queue adds on one state of the database, in one round trip.
func (s *Store) snapshot(ctx context.Context, queue func(*pgx.Batch)) error {
	conn, err := s.pool.Acquire(ctx)
	if err != nil {
		return err
	}
	defer conn.Release() // the pool drops a connection that an error has left in the transaction
	var queries pgx.Batch
	queries.Queue(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`)
	queries.Queue(useIndexes)
	queue(&queries)
	queries.Queue(`COMMIT`)
	return conn.SendBatch(ctx, &queries).Close()
}

// siteLock is the class of the advisory locks that let one transaction at a time change a site's chunks.
const siteLock int32 = 0x6c7a6868 // "lzhh"

// changeChunks runs a transaction that has a site's chunks to itself. Readers and the journal's
// writers do not wait for it.
func (s *Store) changeChunks(ctx context.Context, site point.SiteKey, change func(pgx.Tx) error) error {
	// Each statement must see what the lock's last holder has committed.
	return pgx.BeginTxFunc(ctx, s.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, useIndexes+`, pg_advisory_xact_lock($1, $2)`, siteLock, site); err != nil {
			return err
		}
		return change(tx)
	})
}

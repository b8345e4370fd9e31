package history

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/history/chunk"
	"github.com/lzh-scada/lzh/internal/wake"
)

// tuning holds the sizes and times that trade space, processor time and the speed of reads. None is
// part of the stored format.
type tuning struct {
	chunkSamples  int           // the most in a chunk
	enoughSamples int           // a chunk with this many is not rewritten to take in its neighbours
	foldValues    int           // a block with this many in the journal is folded, this many at a time
	maxAge        time.Duration // a block with a journal row this old is folded
	checkEvery    time.Duration
	bulkValues    int // an import of this many goes straight to the chunks
}

// With these, a point that is stored every second gets a chunk of enough samples from each fold, and
// none is ever rewritten. A slower point's newest chunk is rewritten while it is small.
var defaultTuning = tuning{
	chunkSamples:  chunk.MaxSamples,
	enoughSamples: 256,
	foldValues:    512 * keysPerBlock,
	maxAge:        5 * time.Minute,
	checkEvery:    20 * time.Second,
	bulkValues:    4096,
}

// Compact folds all that the journal held when it was called, and frees its space. Where a block of
// points has corrupt data, it folds the others and returns ErrCorrupt.
func (s *Store) Compact(ctx context.Context) error {
	if err := s.compact(ctx, 0, 0); err != nil {
		return fmt.Errorf("compact the history: %w", err)
	}
	for _, statement := range []string{`VACUUM (SKIP_LOCKED) history_journal`, shrinkIndex} {
		if _, err := s.pool.Exec(ctx, statement); err != nil {
			return fmt.Errorf("free the journal's space: %w", err)
		}
	}
	return nil
}

// shrinkIndex gives back the pages of an empty journal's index, which VACUUM keeps. It gives way to
// anyone who is using the journal.
const shrinkIndex = `
	DO $$ BEGIN
		IF pg_relation_size('history_journal') = 0 THEN
			LOCK history_journal NOWAIT;
			REINDEX TABLE history_journal;
		END IF;
	EXCEPTION WHEN lock_not_available OR insufficient_privilege THEN NULL;
	END $$`

// Run compacts in the background until ctx ends, but not while paused says so. It logs when that starts to fail and
// when it works again.
func (s *Store) Run(ctx context.Context, paused func() bool) {
	failing := false
	wake.Every(ctx, s.checkEvery, func() {
		if paused() {
			return
		}
		err := s.compact(ctx, s.foldValues, s.maxAge)
		switch {
		case ctx.Err() != nil:
			return
		case err != nil && !failing:
			s.log.Error("the history cannot be compacted; its journal keeps the values", "error", err)
		case err == nil && failing:
			s.log.Info("the history is compacted again")
		}
		failing = err != nil
	})
}

// backlog is a block's part of the journal.
type backlog struct {
	block
	newest int64 // the id of its last row
}

// compact folds the blocks whose journal has reached a number of values or an age.
func (s *Store) compact(ctx context.Context, values int, age time.Duration) error {
	rows, _ := s.pool.Query(ctx, `
		SELECT site, block, max(id) FROM history_journal GROUP BY site, block
		HAVING sum(count) >= $1 OR min(written_at) NOT BETWEEN now() - $2::interval AND now() + $2::interval
		ORDER BY site, block`, values, age) // rows from the future were written before the clock was set back
	due, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (b backlog, err error) {
		err = row.Scan(&b.site, &b.number, &b.newest)
		return b, err
	})
	if err != nil || len(due) == 0 {
		return err
	}
	f := s.newFolder()
	var corrupt error
	for _, b := range due {
		var err error
		for done := false; err == nil && !done; {
			err = s.changeChunks(ctx, b.site, func(tx pgx.Tx) (err error) {
				done, err = f.foldSome(ctx, tx, b.block, b.newest)
				return err
			})
		}
		if err != nil && !errors.Is(err, ErrCorrupt) {
			return err
		}
		corrupt = errors.Join(corrupt, err)
	}
	return corrupt
}

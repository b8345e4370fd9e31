package history

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/history/chunk"
	"github.com/lzh-scada/lzh/internal/point"
)

// folder moves samples into chunks. It keeps its memory from one block to the next. Its methods need
// a transaction from changeChunks.
type folder struct {
	tuning
	codec          chunk.Codec
	byKey          [keysPerBlock][]point.Sample
	stored, merged []point.Sample
	encoded        []byte
}

func (s *Store) newFolder() *folder { return &folder{tuning: s.tuning} }

// foldAll folds the rows that a block's journal has at this moment.
func (f *folder) foldAll(ctx context.Context, tx pgx.Tx, b block) error {
	var newest int64
	err := tx.QueryRow(ctx, `SELECT coalesce(max(id), 0) FROM history_journal WHERE site = $1 AND block = $2`,
		b.site, b.number).Scan(&newest)
	for done := newest == 0; err == nil && !done; {
		done, err = f.foldSome(ctx, tx, b, newest)
	}
	return err
}

// takeOldest deletes a block's oldest rows up to an id, until they hold $4 samples, and returns them.
// As it returns just what it deletes, a row with a lower id that commits late is left for next time.
const takeOldest = `
	WITH taken AS (
		DELETE FROM history_journal
		WHERE site = $1 AND block = $2 AND id <= (
			SELECT max(id) FROM (
				SELECT id, sum(count) OVER (ORDER BY id) - count AS before
				FROM history_journal WHERE site = $1 AND block = $2 AND id <= $3
				ORDER BY id LIMIT 50000
			) oldest WHERE before < $4)
		RETURNING id, batch
	)
	SELECT id, batch FROM taken ORDER BY id`

// foldSome folds as much of a block's journal, up to the row newest, as fits in memory, and reports
// whether that was all.
func (f *folder) foldSome(ctx context.Context, tx pgx.Tx, b block, newest int64) (done bool, err error) {
	f.emptyBuffers()
	rows, _ := tx.Query(ctx, takeOldest, b.site, b.number, newest, f.foldValues) // rows has the error
	err = scanJournal(rows, func(row []point.Keyed) {
		for i := range row {
			samples := &f.byKey[row[i].Key%keysPerBlock]
			*samples = append(*samples, row[i].Sample)
		}
	})
	if err != nil {
		return false, err
	}
	var series []point.Series
	for i, samples := range &f.byKey {
		if len(samples) > 0 {
			series = append(series, point.Series{Key: point.Key(b.number)*keysPerBlock + point.Key(i), Samples: settle(samples)})
		}
	}
	if err := f.merge(ctx, tx, b.site, series); err != nil {
		return false, err
	}
	err = tx.QueryRow(ctx, `SELECT NOT EXISTS (SELECT FROM history_journal WHERE site = $1 AND block = $2 AND id <= $3)`,
		b.site, b.number, newest).Scan(&done)
	return done, err
}

// emptyBuffers keeps the ordinary buffers for reuse, and lets go of those that one busy point has grown.
func (f *folder) emptyBuffers() {
	for i, samples := range &f.byKey {
		if f.byKey[i] = samples[:0]; cap(samples) > 2*chunk.MaxSamples {
			f.byKey[i] = nil
		}
	}
}

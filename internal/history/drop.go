package history

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
)

// Drop deletes a point's samples before a time, but for the last of them, which is the value that holds
// at that time. What the journal still has is left for after its compaction.
func (s *Store) Drop(ctx context.Context, id point.ID, before point.Millis) error {
	err := s.changeChunks(ctx, id.Site, func(tx pgx.Tx) error {
		var first point.Millis
		var data []byte
		err := tx.QueryRow(ctx, `
			SELECT first_at, data FROM history_chunks WHERE site = $1 AND point = $2 AND first_at < $3
			ORDER BY first_at DESC LIMIT 1`, id.Site, id.Point, before).Scan(&first, &data)
		if errors.Is(err, pgx.ErrNoRows) {
			return nil
		} else if err != nil {
			return err
		}
		f := s.newFolder()
		samples, err := f.codec.Decode(nil, data)
		if err != nil {
			return corruptChunk(id, first, err)
		}
		old, _ := cutBefore(samples, before)
		kept := samples[len(old)-1:]
		dropped, err := tx.Exec(ctx, `DELETE FROM history_chunks WHERE site = $1 AND point = $2 AND first_at < $3`, id.Site, id.Point, kept[0].Time)
		if err == nil && dropped.RowsAffected() > 0 {
			err = noteChanges(ctx, tx, id.Site, []int32{int32(id.Point)}, []int64{int64(Beginning)})
		}
		if err != nil || len(kept) == len(samples) {
			return err
		}
		return f.merge(ctx, tx, id.Site, []point.Series{{Key: id.Point, Samples: kept}})
	})
	if err != nil {
		return fmt.Errorf("drop old history: %w", err)
	}
	return nil
}

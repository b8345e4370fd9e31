package history

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
)

// Import stores readings, all or none, and returns when they can be read. They may come in any order,
// and a point may have several series; of two readings for one time the later in the list wins. The
// argument is not changed.
func (s *Store) Import(ctx context.Context, site point.SiteKey, series []point.Series) error {
	values := 0
	for _, one := range series {
		if err := checkKey(one.Key); err != nil {
			return fmt.Errorf("import readings: %w", err)
		}
		values += len(one.Samples)
	}
	store := s.importToChunks
	if values < s.bulkValues {
		store = s.importToJournal
	}
	if err := store(ctx, site, series); err != nil {
		return fmt.Errorf("import readings: %w", err)
	}
	return nil
}

// importToJournal spares a few readings the rewriting of chunks.
func (s *Store) importToJournal(ctx context.Context, site point.SiteKey, series []point.Series) error {
	var samples []point.Keyed
	changes := Changes{}
	for _, one := range series {
		for _, sample := range one.Samples {
			samples = append(samples, point.Keyed{Key: one.Key, Sample: sample})
			changes.add(point.ID{Site: site, Point: one.Key}, sample.Time)
		}
	}
	var keys []int32
	var firsts []int64
	for id, first := range changes {
		keys, firsts = append(keys, int32(id.Point)), append(firsts, int64(first))
	}
	var rows journalRows
	if err := rows.add(site, samples); err != nil {
		return err
	}
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		if err := rows.write(ctx, tx); err != nil {
			return err
		}
		return noteChanges(ctx, tx, site, keys, firsts)
	})
}

func (s *Store) importToChunks(ctx context.Context, site point.SiteKey, series []point.Series) error {
	byKey := map[point.Key][]point.Sample{}
	for _, one := range series {
		if len(one.Samples) > 0 {
			byKey[one.Key] = append(byKey[one.Key], one.Samples...)
		}
	}
	byBlock := map[int32][]point.Series{}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		byBlock[blockNumber(key)] = append(byBlock[blockNumber(key)], point.Series{Key: key, Samples: settle(byKey[key])})
	}
	return s.changeChunks(ctx, site, func(tx pgx.Tx) error {
		f := s.newFolder()
		for number, series := range byBlock {
			// The journal wins over chunks, so what it holds from before must go into them first.
			if err := f.foldAll(ctx, tx, block{site, number}); err != nil {
				return err
			}
			if err := f.merge(ctx, tx, site, series); err != nil {
				return err
			}
		}
		return nil
	})
}

package history

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
)

// Whoever keeps figures that rest on a point's samples can watch the point. Each change of its chunks,
// and each import, then leaves a note in the same transaction. Deliveries to the journal leave none,
// which keeps them cheap: until it is folded, a journal row is its own note.

// Beginning is a time before all samples.
const Beginning point.Millis = -1 << 62

// Watch has the changes of points noted from now on. It waits for those that are under way.
func (s *Store) Watch(ctx context.Context, site point.SiteKey, keys []point.Key) error {
	return s.changeChunks(ctx, site, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `INSERT INTO history_watches SELECT $1, unnest($2::integer[]) ON CONFLICT DO NOTHING`, site, keys)
		return err
	})
}

// noteChanges notes that those of the points that are watched have changed, each from its time on.
func noteChanges(ctx context.Context, tx pgx.Tx, site point.SiteKey, keys []int32, firsts []int64) error {
	_, err := tx.Exec(ctx, `
		INSERT INTO history_changes (site, point, first_at)
		SELECT site, point, ($3::bigint[])[array_position($2, point)]
		FROM history_watches WHERE site = $1 AND point = ANY ($2::integer[])`, site, keys, firsts)
	return err
}

// Touch notes in the caller's transaction that all of a point's samples need another look.
func Touch(ctx context.Context, tx pgx.Tx, id point.ID) error {
	_, err := tx.Exec(ctx, `INSERT INTO history_changes (site, point, first_at) VALUES ($1, $2, $3)`, id.Site, id.Point, Beginning)
	return err
}

// Changes has for each changed point the time of its earliest changed sample.
type Changes map[point.ID]point.Millis

func (c Changes) add(id point.ID, from point.Millis) {
	if known, ok := c[id]; !ok || from < known {
		c[id] = from
	}
}

func (c Changes) scan(rows pgx.Rows) error {
	var id point.ID
	var from point.Millis
	_, err := pgx.ForEachRow(rows, []any{&id.Site, &id.Point, &from}, func() error {
		c.add(id, from)
		return nil
	})
	return err
}

// ChangedSites returns the sites that have notes.
func (s *Store) ChangedSites(ctx context.Context) ([]point.SiteKey, error) {
	rows, _ := s.pool.Query(ctx, `SELECT DISTINCT site FROM history_changes`)
	return pgx.CollectRows(rows, pgx.RowTo[point.SiteKey])
}

// TakeChanges returns a site's notes, which are gone once the caller's transaction commits.
func TakeChanges(ctx context.Context, tx pgx.Tx, site point.SiteKey) (Changes, error) {
	changes := Changes{}
	rows, _ := tx.Query(ctx, `DELETE FROM history_changes WHERE site = $1 RETURNING site, point, first_at`, site)
	return changes, changes.scan(rows)
}

// PendingChanges returns the changes of watched points that have not been taken, those in the journal
// included. The transaction must see one snapshot. Each point comes with a horizon. Up to it the answer
// is exact; after it, any journal row of a nearby point counts as a change, which spares decoding it.
func PendingChanges(ctx context.Context, tx pgx.Tx, horizons map[point.ID]point.Millis) (Changes, error) {
	var sites, keys []int32
	blockHorizons := map[block]point.Millis{}
	for id, horizon := range horizons {
		sites, keys = append(sites, int32(id.Site)), append(keys, int32(id.Point))
		b := block{id.Site, blockNumber(id.Point)}
		if known, ok := blockHorizons[b]; !ok || horizon > known {
			blockHorizons[b] = horizon
		}
	}
	changes := Changes{}
	rows, _ := tx.Query(ctx, `
		SELECT site, point, first_at FROM unnest($1::integer[], $2::integer[]) AS asked (site, point)
		JOIN history_changes USING (site, point)`, sites, keys)
	if err := changes.scan(rows); err != nil {
		return nil, fmt.Errorf("read the history's changes: %w", err)
	}
	recent, err := changes.addJournal(ctx, tx, blockHorizons)
	if err != nil {
		return nil, fmt.Errorf("read the journal's changes: %w", err)
	}
	for id := range horizons {
		if from, ok := recent[block{id.Site, blockNumber(id.Point)}]; ok {
			changes.add(id, from)
		}
	}
	return changes, nil
}

// addJournal adds the samples of the journal rows that begin up to their block's horizon, and returns
// the earliest time in each block's other rows.
func (c Changes) addJournal(ctx context.Context, tx pgx.Tx, horizons map[block]point.Millis) (recent map[block]point.Millis, err error) {
	var sites, numbers []int32
	var times []int64
	for b, horizon := range horizons {
		sites, numbers, times = append(sites, int32(b.site)), append(numbers, b.number), append(times, int64(horizon))
	}
	rows, _ := tx.Query(ctx, `
		SELECT site, block, min(first_at) FILTER (WHERE first_at > horizon), bool_or(first_at <= horizon)
		FROM unnest($1::integer[], $2::integer[], $3::bigint[]) AS asked (site, block, horizon)
		JOIN history_journal USING (site, block) GROUP BY site, block`, sites, numbers, times)
	recent = map[block]point.Millis{}
	var (
		b       block
		from    *point.Millis
		hasLate bool
		late    []block
	)
	_, err = pgx.ForEachRow(rows, []any{&b.site, &b.number, &from, &hasLate}, func() error {
		if from != nil {
			recent[b] = *from
		}
		if hasLate {
			late = append(late, b)
		}
		return nil
	})
	for i := 0; i < len(late) && err == nil; i++ {
		b := late[i]
		rows, _ := tx.Query(ctx, `SELECT id, batch FROM history_journal WHERE site = $1 AND block = $2 AND first_at <= $3`, b.site, b.number, horizons[b])
		err = scanJournal(rows, func(row []point.Keyed) {
			for _, s := range row {
				c.add(point.ID{Site: b.site, Point: s.Key}, s.Time)
			}
		})
	}
	return recent, err
}

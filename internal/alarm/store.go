package alarm

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Store keeps alarms in the database. Its methods that write return the ids of the alarms changed, for
// Board.Refresh.
type Store struct{ pool *pgxpool.Pool }

// NewStore returns the store.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Report is an engine's news with its site.
type Report struct {
	Site point.SiteKey
	record.Alarm
}

// Apply records engines' news in the caller's transaction.
func (s *Store) Apply(ctx context.Context, tx pgx.Tx, now time.Time, reports []Report) ([]int64, error) {
	if len(reports) == 0 {
		return nil, nil
	}
	return revise(ctx, tx, now, scope{reports: reports}, nil)
}

// Record is Apply in a transaction of its own.
func (s *Store) Record(ctx context.Context, now time.Time, reports ...Report) ([]int64, error) {
	return s.write(ctx, func(tx pgx.Tx) ([]int64, error) { return s.Apply(ctx, tx, now, reports) })
}

// Sweep begins and ends the holds that are due.
func (s *Store) Sweep(ctx context.Context, now time.Time) ([]int64, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT site FROM alarms WHERE hold <> '' AND hold_until <= $1
		UNION SELECT site FROM maintenance_windows WHERE NOT begun AND starts_at <= $1`, now)
	sites, err := pgx.CollectRows(rows, pgx.RowTo[point.SiteKey])
	if err != nil || len(sites) == 0 {
		return nil, err
	}
	return s.write(ctx, func(tx pgx.Tx) ([]int64, error) { return reviewSites(ctx, tx, now, sites...) })
}

func reviewSites(ctx context.Context, tx pgx.Tx, now time.Time, sites ...point.SiteKey) ([]int64, error) {
	changed, err := revise(ctx, tx, now, scope{sites: sites}, nil)
	if err == nil {
		_, err = tx.Exec(ctx, `UPDATE maintenance_windows SET begun = true WHERE NOT begun AND starts_at <= $1 AND site = ANY($2)`, now, sites)
	}
	return changed, err
}

// write runs a transaction that has the alarms to itself.
func (s *Store) write(ctx context.Context, do func(pgx.Tx) ([]int64, error)) (changed []int64, err error) {
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) (err error) {
		if _, err = tx.Exec(ctx, lockAlarms); err == nil {
			changed, err = do(tx)
		}
		return err
	})
	return changed, err
}

// Get returns an alarm.
func (s *Store) Get(ctx context.Context, id int64) (Alarm, error) {
	rows, _ := s.pool.Query(ctx, selectAlarms+`WHERE id = $1`, id)
	a, err := pgx.CollectOneRow(rows, scanAlarm)
	if errors.Is(err, pgx.ErrNoRows) {
		err = noSuchAlarm(id)
	}
	return a, err
}

func noSuchAlarm(id int64) error { return fault.New(fault.NotFound, "there is no alarm %d", id) }

// SitesOf returns the sites that alarms belong to. Each alarm must exist.
func (s *Store) SitesOf(ctx context.Context, ids []int64) ([]point.SiteKey, error) {
	var sites []point.SiteKey
	var missing *int64
	err := s.pool.QueryRow(ctx, `
		SELECT array_agg(DISTINCT site) FILTER (WHERE site IS NOT NULL), min(id) FILTER (WHERE site IS NULL)
		FROM unnest($1::bigint[]) AS wanted (id) LEFT JOIN alarms USING (id)`, ids).Scan(&sites, &missing)
	if missing != nil {
		return nil, noSuchAlarm(*missing)
	}
	return sites, err
}

// Standing returns the conditions that stand at a site, for its engine to take over.
func (s *Store) Standing(ctx context.Context, site point.SiteKey) ([]record.Alarm, error) {
	rows, _ := s.pool.Query(ctx, `SELECT point, device, condition, level FROM alarms WHERE site = $1 AND cleared_at IS NULL ORDER BY id`, site)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (a record.Alarm, err error) {
		err = row.Scan(&a.Point, &a.Device, &a.Condition, &a.Severity)
		return a, err
	})
}

// current returns the alarms with the given ids, or with nil all open ones.
func (s *Store) current(ctx context.Context, ids []int64) ([]Alarm, error) {
	var rows pgx.Rows
	if ids == nil {
		rows, _ = s.pool.Query(ctx, selectAlarms+`WHERE `+isOpen)
	} else {
		rows, _ = s.pool.Query(ctx, selectAlarms+`WHERE id = ANY($1) ORDER BY id`, pgx.QueryExecModeCacheDescribe, ids)
	}
	return pgx.CollectRows(rows, scanAlarm)
}

// Drop deletes a site's alarms that were both cleared and acknowledged before a time, with their events.
// The newest alarm of all stays, since ids are counted up from it.
func (s *Store) Drop(ctx context.Context, site point.SiteKey, before time.Time) error {
	_, err := s.write(ctx, func(tx pgx.Tx) ([]int64, error) {
		_, err := tx.Exec(ctx, `
			WITH old AS (
				DELETE FROM alarms
				WHERE site = $1 AND cleared_at < $2 AND acknowledged_at < $2 AND hold = '' AND id < (SELECT max(id) FROM alarms)
				RETURNING id)
			DELETE FROM alarm_events WHERE alarm IN (SELECT id FROM old)`, site, before)
		return nil, err
	})
	return err
}

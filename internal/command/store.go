// Package command keeps the record of commands: who asked for what, the old value and the result.
package command

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Store keeps commands in the database.
type Store struct{ pool *pgxpool.Pool }

// NewStore returns the store.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Report is a command with its site.
type Report struct {
	Site point.SiteKey
	record.Command
}

// Apply records commands in the caller's transaction. A result replaces only "pending", or the
// "unconfirmed" of a command whose node tells later what came of it.
func (s *Store) Apply(ctx context.Context, tx pgx.Tx, reports []Report) error {
	if len(reports) == 0 {
		return nil
	}
	var writes pgx.Batch
	for _, c := range reports {
		writes.Queue(`
			INSERT INTO commands (id, site, point, time, actor, value, state, old_value, old_state, result, refusal, detail, action)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
			ON CONFLICT (id) DO UPDATE SET result = $10, refusal = $11, detail = $12
			WHERE commands.site = $2 AND commands.result IN ('pending', 'unconfirmed') AND $10 <> 'pending'`,
			c.ID, c.Site, c.Point, c.Time.Time(), c.Actor, c.Value, c.State, c.OldValue, c.OldState, c.Result, c.Refusal, c.Detail, c.Action)
	}
	return tx.SendBatch(ctx, &writes).Close()
}

// SettingReport is a setting with its site.
type SettingReport struct {
	Site point.SiteKey
	record.Setting
}

// ApplySettings records what points are set to, in the caller's transaction.
func (s *Store) ApplySettings(ctx context.Context, tx pgx.Tx, reports []SettingReport) error {
	if len(reports) == 0 {
		return nil
	}
	var writes pgx.Batch
	for _, r := range reports {
		writes.Queue(`INSERT INTO settings (site, point, setting) VALUES ($1, $2, $3) ON CONFLICT (site, point) DO UPDATE SET setting = $3`,
			r.Site, r.Point, r.Setting)
	}
	return tx.SendBatch(ctx, &writes).Close()
}

// Resume prepares for a site's start. It marks the commands that were on their way when the site
// stopped as unconfirmed, and returns what its points were last set to.
func (s *Store) Resume(ctx context.Context, site point.SiteKey) ([]record.Setting, error) {
	_, err := s.pool.Exec(ctx, `
		UPDATE commands SET result = $2, detail = 'lzh stopped before the device answered'
		WHERE site = $1 AND result = 'pending'`, site, record.ResultUnconfirmed)
	if err != nil {
		return nil, err
	}
	rows, _ := s.pool.Query(ctx, `SELECT setting FROM settings WHERE site = $1`, site)
	return pgx.CollectRows(rows, pgx.RowTo[record.Setting])
}

// Entry is a stored command.
type Entry struct {
	Sequence int64
	record.Command
}

// Filter selects the commands to a point.
type Filter struct {
	Site     point.SiteKey
	Point    string
	From, To *time.Time // nil: open
	Before   int64      // only sequences below this one; 0: all
	Limit    int
}

// List returns commands, newest first.
func (s *Store) List(ctx context.Context, f Filter) ([]Entry, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT sequence, id, time, point, actor, value, state, old_value, old_state, result, refusal, detail, action
		FROM commands WHERE site = $1 AND point = $2 AND ($3::bigint = 0 OR sequence < $3)
			AND ($4::timestamptz IS NULL OR time >= $4) AND ($5::timestamptz IS NULL OR time < $5)
		ORDER BY sequence DESC LIMIT $6`, f.Site, f.Point, f.Before, f.From, f.To, f.Limit)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (e Entry, err error) {
		var at time.Time
		err = row.Scan(&e.Sequence, &e.ID, &at, &e.Point, &e.Actor, &e.Value, &e.State, &e.OldValue, &e.OldState, &e.Result, &e.Refusal, &e.Detail, &e.Action)
		e.Time = point.At(at)
		return e, err
	})
}

// HeldAt returns the overrides that stood at a time, by point. When they were to end is not recorded.
func (s *Store) HeldAt(ctx context.Context, site point.SiteKey, points []string, at time.Time) (map[string]*record.Override, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT p, c.actor, c.time FROM unnest($2::text[]) p, LATERAL (
			SELECT action, actor, time FROM commands
			WHERE site = $1 AND point = p AND time <= $3 AND action IN ($4, $5) AND result = $6 ORDER BY sequence DESC LIMIT 1
		) c WHERE c.action = $4`, site, points, at, record.ActionHold, record.ActionRelease, record.ResultDone)
	held := map[string]*record.Override{}
	var address, actor string
	var since time.Time
	_, err := pgx.ForEachRow(rows, []any{&address, &actor, &since}, func() error {
		held[address] = &record.Override{Actor: actor, Since: point.At(since)}
		return nil
	})
	return held, err
}

// Drop deletes a site's commands from before a time.
func (s *Store) Drop(ctx context.Context, site point.SiteKey, before time.Time) error {
	_, err := s.pool.Exec(ctx, `DELETE FROM commands WHERE site = $1 AND time < $2`, site, before)
	return err
}

package trendview

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
)

// columns are in the order of View's fields.
const columns = `id, name, points, range, starts_at, ends_at, saved_by, saved_at`

// siteLock, with a site's key, is the advisory lock under which the site's views are counted.
const siteLock int32 = 0x76696577 // "view"

// Store keeps views in the database.
type Store struct{ pool *pgxpool.Pool }

// NewStore returns the store.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// List returns a site's views by name.
func (s *Store) List(ctx context.Context, site point.SiteKey) ([]View, error) {
	rows, _ := s.pool.Query(ctx, `SELECT `+columns+` FROM trend_views WHERE site = $1 ORDER BY lower(name), id`, site)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[View])
}

// Add stores a new view, and returns it with its id.
func (s *Store) Add(ctx context.Context, site point.SiteKey, v View) (saved View, err error) {
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock($1, $2)`, siteLock, site); err != nil {
			return err
		}
		rows, _ := tx.Query(ctx, `
			INSERT INTO trend_views (site, name, points, range, starts_at, ends_at, saved_by)
			SELECT $1, $2, $3, $4, $5, $6, $7 WHERE (SELECT count(*) FROM trend_views WHERE site = $1) < $8
			RETURNING `+columns, site, v.Name, v.Points, v.Range, v.From, v.To, v.SavedBy, MaxPerSite)
		saved, err = pgx.CollectOneRow(rows, pgx.RowToStructByPos[View])
		return err
	})
	if errors.Is(err, pgx.ErrNoRows) {
		return View{}, fault.New(fault.Conflict, "the site has reached the limit of %d saved views; delete one first", MaxPerSite)
	}
	return saved, explainClash(err, v.Name)
}

// Replace stores a view in place of the one with its id.
func (s *Store) Replace(ctx context.Context, site point.SiteKey, v View) (View, error) {
	rows, _ := s.pool.Query(ctx, `
		UPDATE trend_views SET name = $3, points = $4, range = $5, starts_at = $6, ends_at = $7, saved_by = $8, saved_at = now()
		WHERE site = $1 AND id = $2 RETURNING `+columns, site, v.ID, v.Name, v.Points, v.Range, v.From, v.To, v.SavedBy)
	saved, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[View])
	if errors.Is(err, pgx.ErrNoRows) {
		return View{}, noSuchView(v.ID)
	}
	return saved, explainClash(err, v.Name)
}

// Delete removes a view.
func (s *Store) Delete(ctx context.Context, site point.SiteKey, id int64) error {
	tag, err := s.pool.Exec(ctx, `DELETE FROM trend_views WHERE site = $1 AND id = $2`, site, id)
	if err == nil && tag.RowsAffected() == 0 {
		return noSuchView(id)
	}
	return err
}

func noSuchView(id int64) error {
	return fault.New(fault.NotFound, "the site has no saved view %d", id)
}

// explainClash words the error of a name that is taken, and leaves any other as it is.
func explainClash(err error, name string) error {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.ConstraintName == "trend_views_by_name" {
		return fault.New(fault.Conflict, "name: the site already has a view %s", document.Quote(name))
	}
	return err
}

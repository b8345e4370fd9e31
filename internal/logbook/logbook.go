// Package logbook keeps the lines that points and programs write into their site's log, and the entries
// that people write into its logbook.
package logbook

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Store keeps log lines in the database.
type Store struct{ pool *pgxpool.Pool }

// NewStore returns the store.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Report is a line with its site.
type Report struct {
	Site point.SiteKey
	record.Log
}

// Apply records lines in the caller's transaction.
func (s *Store) Apply(ctx context.Context, tx pgx.Tx, reports []Report) error {
	if len(reports) == 0 {
		return nil
	}
	var writes pgx.Batch
	for _, r := range reports {
		writes.Queue(`INSERT INTO site_log (site, time, point, program, text) VALUES ($1, $2, $3, $4, $5)`, r.Site, r.Time.Time(), r.Point, r.Program, r.Text)
	}
	return tx.SendBatch(ctx, &writes).Close()
}

// Line is a stored line.
type Line struct {
	Sequence int64     `json:"-"`
	Time     time.Time `json:"time"`
	Point    string    `json:"point,omitempty"`
	Program  string    `json:"program,omitempty"`
	Text     string    `json:"text"`
}

// Filter selects lines. An empty field selects all.
type Filter struct{ Point, Program string }

// List returns a site's lines, newest first. If before is not 0, it starts below that sequence.
func (s *Store) List(ctx context.Context, site point.SiteKey, f Filter, before int64, limit int) ([]Line, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT sequence, time, point, program, text FROM site_log
		WHERE site = $1 AND $2 IN ('', point) AND $3 IN ('', program) AND ($4::bigint = 0 OR sequence < $4)
		ORDER BY sequence DESC LIMIT $5`, site, f.Point, f.Program, before, limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Line])
}

// Drop deletes a site's lines from before a time.
func (s *Store) Drop(ctx context.Context, site point.SiteKey, before time.Time) error {
	_, err := s.pool.Exec(ctx, `DELETE FROM site_log WHERE site = $1 AND time < $2`, site, before)
	return err
}

package logbook

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
)

// Entry is what a person has written into a site's logbook.
type Entry struct {
	ID       int64     `json:"id"`
	Time     time.Time `json:"time"`
	Point    string    `json:"point,omitempty"`
	Text     string    `json:"text"`
	By       string    `json:"by"`
	StoredAt time.Time `json:"stored_at"`
}

const entryColumns = `id, time, point, text, written_by, stored_at`

// Write stores an entry and returns it. If the site has one with that key already, it returns that one
// and false. An empty key is none.
func (s *Store) Write(ctx context.Context, site point.SiteKey, e Entry, key string) (stored Entry, fresh bool, err error) {
	rows, _ := s.pool.Query(ctx, `
		INSERT INTO logbook_entries (site, time, point, text, written_by, key) VALUES ($1, $2, $3, $4, $5, nullif($6, ''))
		ON CONFLICT DO NOTHING RETURNING `+entryColumns, site, e.Time, e.Point, e.Text, e.By, key)
	if stored, err = pgx.CollectOneRow(rows, pgx.RowToStructByPos[Entry]); !errors.Is(err, pgx.ErrNoRows) {
		return stored, true, err
	}
	rows, _ = s.pool.Query(ctx, `SELECT `+entryColumns+` FROM logbook_entries WHERE site = $1 AND key = $2`, site, key)
	stored, err = pgx.CollectOneRow(rows, pgx.RowToStructByPos[Entry])
	return stored, false, err
}

// EntryFilter selects entries. An empty field selects all.
type EntryFilter struct {
	Point  string
	Search string // occurs in the text or the writer's name, in any letter case
}

// Entries returns a site's entries, the latest time first. If after is not 0, it starts behind that entry.
func (s *Store) Entries(ctx context.Context, site point.SiteKey, f EntryFilter, after int64, limit int) ([]Entry, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT `+entryColumns+` FROM logbook_entries
		WHERE site = $1 AND $2 IN ('', point) AND strpos(lower(text || ' ' || written_by), lower($3)) > 0
			AND ($4::bigint = 0 OR (time, id) < (SELECT time, id FROM logbook_entries WHERE site = $1 AND id = $4))
		ORDER BY time DESC, id DESC LIMIT $5`, site, f.Point, f.Search, after, limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Entry])
}

// Package sitestore keeps site documents in the database, with a revision for each change, and gives
// sites and points the keys under which their data is stored.
package sitestore

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// Store keeps site documents.
type Store struct{ pool *pgxpool.Pool }

// New returns the store.
func New(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Site is a stored site at its current revision.
type Site struct {
	Key      point.SiteKey
	Revision int
	Document *site.Document
	Keys     []point.Key // in the order of Document.Points
}

// Save stores a checked document as the site's next revision, unless it equals the current one.
func (s *Store) Save(ctx context.Context, doc *site.Document, savedBy string) (Site, error) {
	data, err := json.Marshal(doc)
	if err != nil {
		return Site{}, err
	}
	// Aliases may have made it far larger than it came, and it must read back.
	if err := document.CheckSize(data); err != nil {
		return Site{}, err
	}
	saved := Site{Document: doc}
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		// The update brings a removed site back. It also locks the row, so that two saves take turns.
		err := tx.QueryRow(ctx, `
			INSERT INTO sites (id, revision) VALUES ($1, 0) ON CONFLICT (id) DO UPDATE SET removed_at = NULL
			RETURNING key, revision`, doc.ID).Scan(&saved.Key, &saved.Revision)
		if err != nil {
			return err
		}
		var current []byte
		err = tx.QueryRow(ctx, `SELECT document::text FROM site_revisions WHERE site = $1 AND revision = $2`, saved.Key, saved.Revision).Scan(&current)
		if err != nil && !errors.Is(err, pgx.ErrNoRows) {
			return err
		}
		if !bytes.Equal(current, data) {
			saved.Revision++
			_, err = tx.Exec(ctx, `
				WITH moved AS (UPDATE sites SET revision = $2 WHERE key = $1)
				INSERT INTO site_revisions (site, revision, document, saved_by) VALUES ($1, $2, $3, $4)`,
				saved.Key, saved.Revision, data, savedBy)
			if err != nil {
				return err
			}
		}
		saved.Keys, err = assignKeys(ctx, tx, saved.Key, doc)
		return err
	})
	return saved, err
}

// assignKeys returns the key of each point, giving new addresses the next free ones.
func assignKeys(ctx context.Context, tx pgx.Tx, siteKey point.SiteKey, doc *site.Document) ([]point.Key, error) {
	var addresses []string
	var given []point.Key
	var free point.Key
	err := tx.QueryRow(ctx, `
		SELECT array_agg(address), array_agg(key), greatest(max(key) + 1, (SELECT last_value FROM point_key_floor))
		FROM points WHERE site = $1`, siteKey).Scan(&addresses, &given, &free)
	if err != nil {
		return nil, err
	}
	known := make(map[string]point.Key, len(addresses))
	for i, address := range addresses {
		known[address] = given[i]
	}
	keys := make([]point.Key, len(doc.Points))
	var added []string
	for i := range doc.Points {
		key, ok := known[doc.Points[i].Address]
		if !ok {
			key, added = free+point.Key(len(added)), append(added, doc.Points[i].Address)
		}
		keys[i] = key
	}
	if added != nil {
		_, err = tx.Exec(ctx, `
			INSERT INTO points (site, key, address)
			SELECT $1, $2 + n - 1, address FROM unnest($3::text[]) WITH ORDINALITY AS added (address, n)`, siteKey, int64(free), added)
	}
	return keys, err
}

// Remove takes a site out of use and cancels its planned changes. All else that is stored of it stays.
func (s *Store) Remove(ctx context.Context, site point.SiteKey, by string) error {
	_, err := s.pool.Exec(ctx, `
		WITH cancelled AS (UPDATE planned_changes SET outcome = 'cancelled', detail = $2 WHERE site = $1 AND outcome = 'waiting')
		UPDATE sites SET removed_at = now() WHERE key = $1`, site, by)
	return err
}

// IDs returns the ids of all sites that are not removed.
func (s *Store) IDs(ctx context.Context) ([]string, error) {
	rows, _ := s.pool.Query(ctx, `SELECT id FROM sites WHERE removed_at IS NULL ORDER BY id`)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

// CurrentRevisions returns the current revision of each of those sites.
func (s *Store) CurrentRevisions(ctx context.Context) (map[string]int64, error) {
	revisions, id, revision := map[string]int64{}, "", int64(0)
	rows, _ := s.pool.Query(ctx, `SELECT id, revision FROM sites WHERE removed_at IS NULL`)
	_, err := pgx.ForEachRow(rows, []any{&id, &revision}, func() error {
		revisions[id] = revision
		return nil
	})
	return revisions, err
}

// Load returns a site at its current revision.
func (s *Store) Load(ctx context.Context, id string, library site.Library) (Site, error) {
	var loaded Site
	err := pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		var data []byte
		err := tx.QueryRow(ctx, `
			SELECT key, s.revision, document::text
			FROM sites s JOIN site_revisions r ON r.site = key AND r.revision = s.revision WHERE id = $1`, id,
		).Scan(&loaded.Key, &loaded.Revision, &data)
		if err != nil {
			return err
		}
		if loaded.Document, err = library.Restore(data); err != nil {
			return err
		}
		loaded.Keys, err = assignKeys(ctx, tx, loaded.Key, loaded.Document)
		return err
	})
	if err != nil {
		return Site{}, fmt.Errorf("load site %s: %w", id, err)
	}
	return loaded, nil
}

// AliveAt returns when a site was last running, or 0.
func (s *Store) AliveAt(ctx context.Context, site point.SiteKey) (point.Millis, error) {
	var at *time.Time
	if err := s.pool.QueryRow(ctx, `SELECT alive_at FROM sites WHERE key = $1`, site).Scan(&at); err != nil || at == nil {
		return 0, err
	}
	return point.At(*at), nil
}

// NoteAlive records in the caller's transaction when sites were last running.
func (s *Store) NoteAlive(ctx context.Context, tx pgx.Tx, alive map[point.SiteKey]point.Millis) error {
	if len(alive) == 0 {
		return nil
	}
	keys, times := make([]point.SiteKey, 0, len(alive)), make([]time.Time, 0, len(alive))
	for key, at := range alive {
		keys, times = append(keys, key), append(times, at.Time())
	}
	_, err := tx.Exec(ctx, `
		UPDATE sites SET alive_at = a.at FROM unnest($1::integer[], $2::timestamptz[]) AS a (key, at) WHERE sites.key = a.key`, keys, times)
	return err
}

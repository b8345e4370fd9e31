package schematic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/schematic/drawing"
)

// Store keeps schematics, their drafts and templates in the database. It mirrors what is published in
// memory, so that the plant can be watched while the database is away.
type Store struct {
	Editors Presence

	pool *pgxpool.Pool
	// writing spans a write and its mirroring, so that the two agree on which came last.
	writing sync.Mutex

	mu        sync.RWMutex
	bySite    map[point.SiteKey][]*Schematic // a list is replaced, never changed
	templates map[string]SavedTemplate
}

// OpenStore reads all schematics and templates.
func OpenStore(ctx context.Context, pool *pgxpool.Pool) (*Store, error) {
	s := &Store{pool: pool}
	return s, cmp.Or(s.Reload(ctx, nil), s.ReloadTemplates(ctx))
}

// Reload reads the schematics of sites afresh, or with nil those of all.
func (s *Store) Reload(ctx context.Context, sites []point.SiteKey) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	read := &Store{bySite: map[point.SiteKey][]*Schematic{}}
	rows, _ := s.pool.Query(ctx, `SELECT site, document, background FROM schematics WHERE $1::integer[] IS NULL OR site = ANY ($1)`, sites)
	defer rows.Close()
	for rows.Next() {
		var site point.SiteKey
		var drawn Schematic
		if err := rows.Scan(&site, &drawn, &drawn.background); err != nil {
			return fmt.Errorf("read the schematics: %w", err)
		}
		read.mirror(site, drawn.ID, &drawn)
	}
	if err := rows.Err(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if sites == nil {
		s.bySite = read.bySite
	}
	for _, site := range sites {
		s.bySite[site] = read.bySite[site]
	}
	return nil
}

// List returns a site's schematics in their order. The caller must not change the list.
func (s *Store) List(site point.SiteKey) []*Schematic {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.bySite[site]
}

// Get returns a schematic, or nil.
func (s *Store) Get(site point.SiteKey, id string) *Schematic {
	for _, drawn := range s.List(site) {
		if drawn.ID == id {
			return drawn
		}
	}
	return nil
}

// Save creates or replaces a schematic. Its background stays.
func (s *Store) Save(ctx context.Context, site point.SiteKey, drawn *Schematic, by string) error {
	return s.publish(ctx, site, drawn.ID, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `
			INSERT INTO schematics (site, id, document, saved_by) VALUES ($1, $2, $3, $4)
			ON CONFLICT (site, id) DO UPDATE SET document = $3, saved_by = $4, saved_at = now(), revision = DEFAULT`, site, drawn.ID, drawn, by)
		return err
	})
}

// SaveDrawing sets a schematic's background, or with nil removes it. It creates a schematic that is new.
func (s *Store) SaveDrawing(ctx context.Context, site point.SiteKey, id string, d *drawing.Drawing, by string) error {
	fresh, info, data := partsOf(id, d)
	return s.publish(ctx, site, id, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `
			INSERT INTO schematics (site, id, document, saved_by, background, drawing) VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (site, id) DO UPDATE SET saved_by = $4, background = $5, drawing = $6, saved_at = now(), revision = DEFAULT`,
			site, id, fresh, by, info, data)
		return err
	})
}

// partsOf returns the document of a schematic that begins with a drawing, and the drawing's columns.
func partsOf(id string, d *drawing.Drawing) (*Schematic, *drawing.Info, []byte) {
	if d == nil {
		return Blank(id), nil, nil
	}
	return Around(id, d.Info), &d.Info, d.Data
}

// Drawing returns the background of a schematic, or that of its draft.
func (s *Store) Drawing(ctx context.Context, site point.SiteKey, id string, ofDraft bool) (drawing.Drawing, error) {
	var info *drawing.Info
	var data []byte
	err := s.pool.QueryRow(ctx, `
		SELECT background, drawing, 0 AS stage FROM schematic_drafts WHERE site = $1 AND id = $2 AND $3
		UNION ALL SELECT background, drawing, 1 FROM schematics WHERE site = $1 AND id = $2
		ORDER BY stage LIMIT 1`, site, id, ofDraft).Scan(&info, &data, nil)
	if errors.Is(err, pgx.ErrNoRows) || err == nil && info == nil {
		err = fault.New(fault.NotFound, "the schematic %s has no drawing", document.Quote(id))
	}
	if err != nil {
		return drawing.Drawing{}, err
	}
	return drawing.Drawing{Info: *info, Data: data}, nil
}

// publish makes a change to a published schematic, and mirrors the outcome.
func (s *Store) publish(ctx context.Context, site point.SiteKey, id string, change func(pgx.Tx) error) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if len(s.List(site)) >= MaxPerSite && s.Get(site, id) == nil {
		return fault.New(fault.Conflict, "the site has reached the limit of %d schematics; delete one first", MaxPerSite)
	}
	var drawn Schematic
	err := pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		if err := change(tx); err != nil {
			return err
		}
		return tx.QueryRow(ctx, `SELECT document, background FROM schematics WHERE site = $1 AND id = $2`, site, id).Scan(&drawn, &drawn.background)
	})
	if err == nil {
		s.mirror(site, id, &drawn)
	}
	return err
}

// Delete removes a schematic with its draft.
func (s *Store) Delete(ctx context.Context, site point.SiteKey, id string) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	_, err := s.pool.Exec(ctx, `
		WITH draft AS (DELETE FROM schematic_drafts WHERE site = $1 AND id = $2)
		DELETE FROM schematics WHERE site = $1 AND id = $2`, site, id)
	if err == nil {
		s.mirror(site, id, nil)
	}
	return err
}

// mirror replaces a schematic in memory, or with nil removes it.
func (s *Store) mirror(site point.SiteKey, id string, drawn *Schematic) {
	s.mu.Lock()
	defer s.mu.Unlock()
	list := slices.DeleteFunc(slices.Clone(s.bySite[site]), func(old *Schematic) bool { return old.ID == id })
	if drawn != nil {
		list = append(list, drawn)
	}
	slices.SortFunc(list, func(a, b *Schematic) int { return cmp.Or(cmp.Compare(a.Order, b.Order), cmp.Compare(a.ID, b.ID)) })
	s.bySite[site] = list
}

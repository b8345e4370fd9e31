package schematic

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
)

// Store keeps schematics in the database and mirrors them in memory, so that the plant can be
// watched while the database is away.
type Store struct {
	pool *pgxpool.Pool
	// writing spans a write and its mirroring, so that the two agree on which came last.
	writing sync.Mutex

	mu     sync.RWMutex
	bySite map[point.SiteKey][]*Schematic // a list is replaced, never changed
}

// OpenStore reads all schematics.
func OpenStore(ctx context.Context, pool *pgxpool.Pool) (*Store, error) {
	s := &Store{pool: pool, bySite: map[point.SiteKey][]*Schematic{}}
	rows, _ := pool.Query(ctx, `SELECT site, document FROM schematics`)
	defer rows.Close()
	for rows.Next() {
		var site point.SiteKey
		var drawn Schematic
		if err := rows.Scan(&site, &drawn); err != nil {
			return nil, fmt.Errorf("read the schematics: %w", err)
		}
		s.mirror(site, drawn.ID, &drawn)
	}
	return s, rows.Err()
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

// Save creates or replaces a schematic.
func (s *Store) Save(ctx context.Context, site point.SiteKey, drawn *Schematic, by string) error {
	data, err := json.Marshal(drawn)
	if err != nil {
		return err
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	if len(s.List(site)) >= MaxPerSite && s.Get(site, drawn.ID) == nil {
		return fault.New(fault.Conflict, "the site has reached the limit of %d schematics; delete one first", MaxPerSite)
	}
	_, err = s.pool.Exec(ctx, `
		INSERT INTO schematics (site, id, document, saved_by) VALUES ($1, $2, $3, $4)
		ON CONFLICT (site, id) DO UPDATE SET document = $3, saved_by = $4, saved_at = now()`, site, drawn.ID, data, by)
	if err == nil {
		s.mirror(site, drawn.ID, drawn)
	}
	return err
}

// Delete removes a schematic.
func (s *Store) Delete(ctx context.Context, site point.SiteKey, id string) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	_, err := s.pool.Exec(ctx, `DELETE FROM schematics WHERE site = $1 AND id = $2`, site, id)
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

package meterstore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/point"
)

// Site is a site's meters, as its document has them.
type Site struct {
	Revision int
	Name     string
	Meters   []Meter
	Labels   []Label // of each meter
}

// Label is what the SQL views tell of a meter beside its figures.
type Label struct {
	Text, Medium, Parent string
	Main                 bool
}

// Describer returns a site as this server runs it. One that is behind the stored revision waits for the next refresh.
type Describer func(point.SiteKey) Site

// refreshLock is the key of the advisory lock that lets one transaction at a time change stored figures.
const refreshLock int64 = 0x6c7a685f6d657465 // "lzh_mete"

// Refresh brings the stored figures and findings of sites up to date with their documents, corrections
// and the history's noted changes. A site that fails holds up no other.
func (s *Store) Refresh(ctx context.Context, sites []point.SiteKey, describe Describer) error {
	changed, err := s.history.ChangedSites(ctx)
	if err != nil {
		return err
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT key FROM sites s LEFT JOIN meter_sites m ON m.site = key
		WHERE key = ANY ($1) AND (key = ANY ($2) OR m.revision IS DISTINCT FROM s.revision) ORDER BY key`, sites, changed)
	due, err := pgx.CollectRows(rows, pgx.RowTo[point.SiteKey])
	for _, key := range due {
		select {
		case s.refreshing <- struct{}{}:
		case <-ctx.Done():
			return ctx.Err()
		}
		// Each statement must see what the lock's last holder has committed.
		failure := pgx.BeginTxFunc(ctx, s.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
			return s.refreshSite(ctx, tx, key, describe)
		})
		<-s.refreshing
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("refresh the meters of site %d: %w", key, failure))
		}
	}
	return err
}

// refreshSite takes note of the revision and the changes before it reads what they stand for. Whatever
// comes in between is then seen twice, and never missed.
func (s *Store) refreshSite(ctx context.Context, tx pgx.Tx, key point.SiteKey, describe Describer) error {
	if _, err := tx.Exec(ctx, byIndex+`, pg_advisory_xact_lock($1)`, refreshLock); err != nil {
		return err
	}
	var revision int
	if err := tx.QueryRow(ctx, `SELECT revision FROM sites WHERE key = $1`, key).Scan(&revision); err != nil {
		return err
	}
	site := describe(key)
	if site.Revision < revision {
		return nil
	}
	changes, err := history.TakeChanges(ctx, tx, key)
	if err != nil {
		return err
	}
	meters := slices.Clone(site.Meters)
	if err := addCorrections(ctx, tx, meters); err != nil {
		return err
	}
	states, err := loadStates(ctx, tx, meters)
	if err != nil {
		return err
	}
	if err := s.watchNew(ctx, key, meters, states); err != nil {
		return err
	}
	for _, m := range meters {
		if states[m.ID], err = s.refreshMeter(ctx, tx, m, states[m.ID], changes); err != nil {
			return err
		}
	}
	return saveSite(ctx, tx, key, revision, site, states)
}

func (s *Store) watchNew(ctx context.Context, site point.SiteKey, meters []Meter, states map[point.ID]state) error {
	var keys []point.Key
	for _, m := range meters {
		if _, known := states[m.ID]; !known {
			keys = append(keys, m.ID.Point)
		}
	}
	if keys == nil {
		return nil
	}
	return s.history.Watch(ctx, site, keys)
}

// refreshMeter works out again whatever does not hold of a meter's figures, and returns its new state.
func (s *Store) refreshMeter(ctx context.Context, tx pgx.Tx, m Meter, stored state, changes history.Changes) (state, error) {
	from, err := s.goodUntil(ctx, m, stored, changes)
	if err != nil || from == never {
		return stored, err
	}
	first, last, err := m.Extent(ctx, s.history)
	if err != nil {
		return stored, err
	}
	// Some of the newest readings are still in the journal, and will be noted when they leave it.
	next := state{fingerprint: m.fingerprint(), horizon: last - hour}
	if next.settled, err = m.Reach(ctx, s.history, next.horizon); err != nil {
		return stored, err
	}
	if err := s.refreshDays(ctx, tx, m, from, first, last); err != nil {
		return stored, err
	}
	return next, s.refreshFindings(ctx, tx, m, from)
}

func saveSite(ctx context.Context, tx pgx.Tx, key point.SiteKey, revision int, site Site, states map[point.ID]state) error {
	var queries pgx.Batch
	queries.Queue(`INSERT INTO meter_sites VALUES ($1, $2, $3) ON CONFLICT (site) DO UPDATE SET revision = $2, name = $3`, key, revision, site.Name)
	keys := make([]point.Key, len(site.Meters))
	for i, m := range site.Meters {
		keys[i] = m.ID.Point
		label, s := site.Labels[i], states[m.ID]
		queries.Queue(`
			INSERT INTO meters VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) ON CONFLICT (site, point) DO UPDATE
			SET (text, unit, medium, parent, virtual, main, fingerprint, horizon, settled) = ($3, $4, $5, $6, $7, $8, $9, $10, $11)
			WHERE meters IS DISTINCT FROM excluded`,
			key, keys[i], label.Text, m.Unit, label.Medium, label.Parent, m.Virtual(), label.Main, s.fingerprint, s.horizon, s.settled)
	}
	queries.Queue(`UPDATE meters SET fingerprint = NULL WHERE site = $1 AND fingerprint IS NOT NULL AND point <> ALL ($2)`, key, keys)
	return tx.SendBatch(ctx, &queries).Close()
}

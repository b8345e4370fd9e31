package meterstore

import (
	"bytes"
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/point"
)

// state says what a meter's stored figures rest on.
type state struct {
	fingerprint []byte
	// Readings after horizon change no figure before settled. That answers for new readings, which are
	// nearly all changes, without a look into the history.
	horizon, settled point.Millis
}

func loadStates(ctx context.Context, tx pgx.Tx, meters []Meter) (map[point.ID]state, error) {
	ids := make([]point.ID, len(meters))
	for i, m := range meters {
		ids[i] = m.ID
	}
	sites, keys := columns(ids)
	rows, _ := tx.Query(ctx, `
		SELECT site, point, fingerprint, horizon, settled
		FROM unnest($1::integer[], $2::integer[]) AS asked (site, point) JOIN meters USING (site, point)`, sites, keys)
	states := make(map[point.ID]state, len(meters))
	var id point.ID
	var s state
	_, err := pgx.ForEachRow(rows, []any{&id.Site, &id.Point, &s.fingerprint, &s.horizon, &s.settled}, func() error {
		states[id] = s
		return nil
	})
	return states, err
}

// goodUntil returns the time before which a meter's stored figures hold. The meter must have its corrections.
func (s *Store) goodUntil(ctx context.Context, m Meter, stored state, changes history.Changes) (point.Millis, error) {
	changed := never
	for _, register := range m.Registers() {
		if from, ok := changes[register.ID]; ok {
			changed = min(changed, from)
		}
	}
	switch {
	case !bytes.Equal(stored.fingerprint, m.fingerprint()):
		return history.Beginning, nil
	case changed == never:
		return never, nil
	case changed > stored.horizon:
		return stored.settled, nil
	default:
		return m.Reach(ctx, s.history, changed)
	}
}

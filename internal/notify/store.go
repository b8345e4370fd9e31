package notify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// store keeps the configuration, the chain's memory and the outbox.
type store struct{ pool *pgxpool.Pool }

// revision is a configuration with when it was saved.
type revision struct {
	*Config
	savedAt time.Time
}

func (s store) config(ctx context.Context) (*revision, error) {
	var data []byte
	r := &revision{Config: &Config{}}
	err := s.pool.QueryRow(ctx, `SELECT document, saved_at FROM notification_config`).Scan(&data, &r.savedAt)
	if errors.Is(err, pgx.ErrNoRows) {
		return r, nil
	}
	if err == nil {
		r.Config, err = restore(data)
	}
	if err != nil {
		return nil, fmt.Errorf("read the configuration of notifications: %w", err)
	}
	return r, nil
}

// saveConfig also points the waiting messages at their receivers' new addresses and makes them due, since
// the change may be the repair that they wait for.
func (s store) saveConfig(ctx context.Context, r *revision, by string) error {
	data, err := json.Marshal(r.Config)
	if err != nil {
		return err
	}
	var batch pgx.Batch // runs as one transaction
	batch.Queue(`
		INSERT INTO notification_config (document, saved_by, saved_at) VALUES ($1, $2, $3)
		ON CONFLICT (single) DO UPDATE SET document = $1, saved_by = $2, saved_at = $3`, string(data), by, r.savedAt)
	batch.Queue(`DELETE FROM notification_channels WHERE channel <> ALL($1)`, idsOf(r.Channels))
	batch.Queue(`UPDATE notification_outbox SET due_at = $1 WHERE state = 'pending'`, r.savedAt)
	for _, to := range r.Receivers {
		batch.Queue(redirectMessages, to.ID, to.Channel, to.Address)
	}
	return s.pool.SendBatch(ctx, &batch).Close()
}

// recall reads the chain's memory, with the messages from a time on.
func (s store) recall(ctx context.Context, since time.Time) (*memory, error) {
	m := &memory{calls: map[topic]*call{}, recent: map[string][]sending{}}
	rows, _ := s.pool.Query(ctx, `SELECT call FROM notification_calls`)
	calls, err := pgx.CollectRows(rows, pgx.RowToAddrOf[call])
	if err != nil {
		return nil, err
	}
	for _, c := range calls {
		m.calls[c.Topic] = c
	}
	rows, _ = s.pool.Query(ctx, `
		SELECT receiver, created_at, (content->'total')::integer, kind = 'digest' FROM notification_outbox
		WHERE created_at > $1 AND NOT vital ORDER BY id`, since)
	var receiver string
	var sent sending
	_, err = pgx.ForEachRow(rows, []any{&receiver, &sent.at, &sent.alarms, &sent.digest}, func() error {
		m.recent[receiver] = append(m.recent[receiver], sent)
		return nil
	})
	return m, err
}

// commit stores the outcome of a round, whole or not at all.
func (s store) commit(ctx context.Context, r *round) error {
	if len(r.changed) == 0 {
		return nil
	}
	var kept, dropped []string
	var calls []*call
	for topic := range r.changed {
		if c := r.calls[topic]; c != nil {
			kept, calls = append(kept, topic.String()), append(calls, c)
		} else {
			dropped = append(dropped, topic.String())
		}
	}
	var batch pgx.Batch // runs as one transaction
	batch.Queue(`DELETE FROM notification_calls WHERE topic = ANY($1)`, dropped)
	batch.Queue(`
		INSERT INTO notification_calls SELECT * FROM unnest($1::text[], $2::jsonb[])
		ON CONFLICT (topic) DO UPDATE SET call = excluded.call`, kept, calls)
	if len(r.answered) > 0 {
		batch.Queue(`
			UPDATE notification_outbox
			SET awaits = ARRAY(SELECT unnest(awaits) EXCEPT SELECT unnest($1::bigint[])),
				state = CASE WHEN state = 'pending' AND awaits <@ $1 THEN 'withdrawn' ELSE state END
			WHERE `+isWaiting+` AND awaits && $1`, r.answered)
	}
	for _, m := range r.messages {
		batch.Queue(insertMessage, m.values(StatePending, r.now)...)
	}
	return s.pool.SendBatch(ctx, &batch).Close()
}

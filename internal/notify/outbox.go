package notify

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
)

const (
	firstRetry  = 5 * time.Second
	lastRetry   = 5 * time.Minute
	maxAttempts = 300 // about a day; time does not count, or a long stop of lzh would use it up
	retention   = 90 * 24 * time.Hour
)

// State is how far a message has come.
type State string

// The states of a message.
const (
	StatePending   State = "pending"
	StateSending   State = "sending"
	StateSent      State = "sent"
	StateFailed    State = "failed"    // given up
	StateWithdrawn State = "withdrawn" // its alarms were acknowledged before it could be delivered
)

// Entry is a message in the outbox.
type Entry struct {
	ID        int64      `json:"id"`
	CreatedAt time.Time  `json:"created_at"`
	Receiver  string     `json:"receiver"`
	Channel   string     `json:"channel"`
	Address   string     `json:"address"`
	Kind      Kind       `json:"kind" enum:"alarm,worse,again,escalation,clear,digest,test"`
	Subject   string     `json:"subject"`
	State     State      `json:"state" enum:"pending,sending,sent,failed,withdrawn"`
	Attempts  int        `json:"attempts"`
	TriedAt   *time.Time `json:"tried_at"`
	Error     string     `json:"error" doc:"Why the last attempt failed, in English"`
	ResentBy  string     `json:"resent_by"`
}

const (
	entryColumns = `id, created_at, receiver, channel, address, kind, content->>'subject', state, attempts, tried_at, error, resent_by`
	isWaiting    = `state IN ('pending', 'sending')`
	// isDue takes the time as $1. No wait is as long as six minutes, so such a one is from before the clock was set back.
	isDue = `(due_at <= $1 OR due_at > $1::timestamptz + interval '6 minutes')`

	insertMessage = `
		INSERT INTO notification_outbox (created_at, due_at, receiver, channel, address, kind, topic, vital, awaits, content, state)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`
	redirectMessages = `UPDATE notification_outbox SET channel = $2, address = $3 WHERE state = 'pending' AND receiver = $1`
)

// values are the arguments of insertMessage.
func (m *message) values(state State, due time.Time) []any {
	return []any{m.content.CreatedAt, due, m.to.ID, m.to.Channel, m.to.Address, m.content.Kind, m.topic, m.vital, m.awaits, m.content, state}
}

// attempt is one try at delivering a message.
type attempt struct {
	envelope
	id      int64
	channel string
	number  int // from 1
}

const attemptColumns = `id, channel, attempts + 1, key::text, receiver, address, content`

func scanAttempt(row pgx.Row) (*attempt, error) {
	a := &attempt{}
	return a, row.Scan(&a.id, &a.channel, &a.number, &a.Key, &a.Receiver, &a.Address, &a.content)
}

// dueChannels returns the channels that have something to deliver.
func (s store) dueChannels(ctx context.Context, now time.Time) ([]string, error) {
	rows, _ := s.pool.Query(ctx, `SELECT DISTINCT channel FROM notification_outbox WHERE `+isWaiting+` AND `+isDue, now)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

// claim returns a channel's next message, or nil. A channel has one worker, so a message that it finds
// being sent was left by a crash. No message overtakes an earlier one to its receiver about its alarm.
func (s store) claim(ctx context.Context, channel string, now time.Time) (*attempt, error) {
	a, err := scanAttempt(s.pool.QueryRow(ctx, `
		UPDATE notification_outbox SET state = 'sending' WHERE id = (
			SELECT id FROM notification_outbox m
			WHERE `+isWaiting+` AND channel = $2 AND `+isDue+` AND NOT EXISTS (
				SELECT FROM notification_outbox
				WHERE `+isWaiting+` AND channel = $2 AND receiver = m.receiver AND id < m.id
					AND (topic = m.topic OR kind = 'digest' AND m.kind = 'clear'))
			ORDER BY vital DESC, due_at, id LIMIT 1 FOR UPDATE)
		RETURNING `+attemptColumns, now, channel))
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, nil
	}
	return a, err
}

// claimNew adds a message for the caller to deliver. No worker takes it before the caller must have
// finished.
func (s store) claimNew(ctx context.Context, m message) (*attempt, error) {
	due := m.content.CreatedAt.Add(2 * (sendPatience + storePatience))
	return scanAttempt(s.pool.QueryRow(ctx, insertMessage+` RETURNING `+attemptColumns, m.values(StateSending, due)...))
}

// outcome is how an attempt ended.
type outcome struct {
	at    time.Time
	err   error
	final bool // no other attempt follows a failure
	// retryTo is the receiver as configured now, which may have changed during the attempt.
	retryTo *Receiver
}

// finish records an attempt's outcome. Doing so twice does no harm.
func (s store) finish(ctx context.Context, a *attempt, o outcome) error {
	state, reason := StateSent, ""
	if o.err != nil {
		state, reason = StatePending, o.err.Error()
		if o.final || a.number >= maxAttempts {
			state = StateFailed
		}
	}
	var batch pgx.Batch // runs as one transaction
	batch.Queue(`
		UPDATE notification_outbox SET attempts = $3, tried_at = $4, due_at = $5, error = $6,
			state = CASE WHEN $2 = 'pending' AND awaits = '{}' THEN 'withdrawn' ELSE $2 END
		WHERE id = $1`, a.id, state, a.number, o.at, o.at.Add(backoff(a.number)), reason)
	if to := o.retryTo; to != nil && state == StatePending {
		batch.Queue(redirectMessages+` AND id = $4`, to.ID, to.Channel, to.Address, a.id)
	}
	noteHealth(&batch, a.channel, o)
	return s.pool.SendBatch(ctx, &batch).Close()
}

// backoff returns the pause after so many failed attempts.
func backoff(attempts int) time.Duration { return min(firstRetry<<min(attempts-1, 10), lastRetry) }

func (s store) entry(ctx context.Context, id int64) (Entry, error) {
	rows, _ := s.pool.Query(ctx, `SELECT `+entryColumns+` FROM notification_outbox WHERE id = $1`, id)
	e, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Entry])
	if errors.Is(err, pgx.ErrNoRows) {
		err = fault.New(fault.NotFound, "there is no message %d", id)
	}
	return e, err
}

// resend makes a message due. One that was delivered gets a new key, or its receiver would discard it.
func (s store) resend(ctx context.Context, id int64, to Receiver, by string, now time.Time) (Entry, error) {
	rows, _ := s.pool.Query(ctx, `
		UPDATE notification_outbox
		SET state = 'pending', channel = $2, address = $3, resent_by = $4, due_at = $5, attempts = 0, awaits = NULL,
			key = CASE WHEN state = 'sent' THEN gen_random_uuid() ELSE key END
		WHERE id = $1 AND state <> 'sending' RETURNING `+entryColumns, id, to.Channel, to.Address, by, now)
	e, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Entry])
	if errors.Is(err, pgx.ErrNoRows) {
		err = fault.New(fault.Conflict, "message %d is being sent right now", id)
	}
	return e, err
}

// OutboxFilter selects messages.
type OutboxFilter struct {
	Undelivered bool  // only those that are waiting or have failed
	Before      int64 // only ids below this one; 0: all
	Limit       int
}

func (s store) entries(ctx context.Context, f OutboxFilter) ([]Entry, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT `+entryColumns+` FROM notification_outbox
		WHERE ($1::bigint = 0 OR id < $1) AND (NOT $2 OR `+isWaiting+` OR state = 'failed') ORDER BY id DESC LIMIT $3`,
		f.Before, f.Undelivered, f.Limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Entry])
}

func (s store) prune(ctx context.Context, now time.Time) error {
	_, err := s.pool.Exec(ctx, `DELETE FROM notification_outbox WHERE created_at < $1 AND NOT `+isWaiting, now.Add(-retention))
	return err
}

// Package audit keeps the trail of what people and tokens have changed, or tried to. Entries come through the spool,
// so an outage of the database loses none, and the table refuses every change to them.
package audit

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/record"
)

// Entry is one action on record.
type Entry struct {
	ID      int64     `json:"id"`
	Time    time.Time `json:"time"`
	Actor   string    `json:"actor"`
	Client  string    `json:"client,omitempty" doc:"The network address that asked"`
	Action  string    `json:"action"`
	Site    string    `json:"site,omitempty"`
	Subject string    `json:"subject,omitempty" doc:"The path of the request"`
	Done    bool      `json:"done" doc:"False if it was refused or failed"`
	Detail  string    `json:"detail,omitempty"`
}

// Append stores entries.
func Append(ctx context.Context, tx pgx.Tx, entries []record.Audit) error {
	if len(entries) == 0 {
		return nil
	}
	_, err := tx.CopyFrom(ctx, pgx.Identifier{"audit_trail"}, []string{"time", "actor", "client", "action", "site", "subject", "done", "detail"},
		pgx.CopyFromSlice(len(entries), func(i int) ([]any, error) {
			e := entries[i]
			return []any{e.Time.Time(), e.Actor, e.Client, e.Action, e.Site, e.Subject, e.Done, e.Detail}, nil
		}))
	return err
}

// BackUp is the action of a backup.
const BackUp = "Back up"

// LastBackup returns the time of the last backup, or nil.
func LastBackup(ctx context.Context, pool *pgxpool.Pool) (at *time.Time, err error) {
	err = pool.QueryRow(ctx, `SELECT (SELECT time FROM audit_trail WHERE site = '' AND action = $1 ORDER BY id DESC LIMIT 1)`, BackUp).Scan(&at)
	return at, err
}

// Filter selects entries.
type Filter struct {
	Sites    []string // nil: all entries, also those of no site
	Words    []string // each occurs in the entry, in any letter case
	From, To *time.Time
	Before   int64 // an entry's id, or 0
	Limit    int
}

// List returns entries, the newest first.
func List(ctx context.Context, pool *pgxpool.Pool, f Filter) ([]Entry, error) {
	rows, _ := pool.Query(ctx, `
		SELECT id, time, actor, client, action, site, subject, done, detail FROM audit_trail
		WHERE ($1::text[] IS NULL OR site = ANY($1)) AND ($2::bigint = 0 OR id < $2)
			AND time >= coalesce($3::timestamptz, '-infinity') AND time < coalesce($4::timestamptz, 'infinity')
			AND NOT EXISTS (
				SELECT FROM unnest($5::text[]) word
				WHERE strpos(lower(concat_ws(' ', actor, client, action, site, subject, detail)), lower(word)) = 0)
		ORDER BY id DESC LIMIT $6`, f.Sites, f.Before, f.From, f.To, f.Words, f.Limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Entry])
}

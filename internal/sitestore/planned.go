package sitestore

import (
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
)

// ChangeKind says what a planned change does.
type ChangeKind string

// The kinds of change.
const (
	ChangeParameters ChangeKind = "parameters" // patches the parameters of the point that is the subject
	ChangeProgram    ChangeKind = "program"    // replaces the program that is the subject, or with null deletes it
)

// Outcome is what has become of a planned change.
type Outcome string

// The outcomes of a planned change.
const (
	Waiting   Outcome = "waiting"
	Applied   Outcome = "applied"
	Failed    Outcome = "failed"
	Cancelled Outcome = "cancelled"
)

// Change is a change of a site document that is planned for a time.
type Change struct {
	ID         int64           `json:"id"`
	Site       point.SiteKey   `json:"-"`
	Kind       ChangeKind      `json:"kind"`
	Subject    string          `json:"subject"`
	Content    json.RawMessage `json:"content"`
	ActivateAt time.Time       `json:"activate_at"`
	PlannedBy  string          `json:"planned_by"`
	Outcome    Outcome         `json:"outcome" enum:"waiting,applied,failed,cancelled"`
	Detail     string          `json:"detail,omitempty" doc:"Why it failed, or who cancelled it"`
}

const selectChanges = `SELECT id, site, kind, subject, content, activate_at, planned_by, outcome, detail FROM planned_changes `

// Plan stores a change as waiting, and returns it with its id.
func (s *Store) Plan(ctx context.Context, c Change) (Change, error) {
	err := s.pool.QueryRow(ctx, `
		INSERT INTO planned_changes (site, kind, subject, content, activate_at, planned_by) VALUES ($1, $2, $3, $4, $5, $6)
		RETURNING id, outcome`, c.Site, c.Kind, c.Subject, c.Content, c.ActivateAt, c.PlannedBy).Scan(&c.ID, &c.Outcome)
	return c, err
}

// Changes returns a site's planned changes, the latest activation first. An empty subject selects all.
func (s *Store) Changes(ctx context.Context, site point.SiteKey, subject string) ([]Change, error) {
	rows, _ := s.pool.Query(ctx, selectChanges+`WHERE site = $1 AND $2 IN ('', subject) ORDER BY activate_at DESC, id DESC`, site, subject)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Change])
}

// Due returns the waiting changes whose time has come, in the order in which they are to be applied.
func (s *Store) Due(ctx context.Context, now time.Time) ([]Change, error) {
	rows, _ := s.pool.Query(ctx, selectChanges+`WHERE outcome = 'waiting' AND activate_at <= $1 ORDER BY activate_at, id`, now)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Change])
}

// Conclude gives a site's waiting change its outcome, and returns false if none with that id waits.
func (s *Store) Conclude(ctx context.Context, site point.SiteKey, id int64, outcome Outcome, detail string) (bool, error) {
	tag, err := s.pool.Exec(ctx, `UPDATE planned_changes SET outcome = $3, detail = $4 WHERE site = $1 AND id = $2 AND outcome = 'waiting'`,
		site, id, outcome, detail)
	return tag.RowsAffected() > 0, err
}

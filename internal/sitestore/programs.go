package sitestore

import (
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// ProgramReport is a program's state with its site.
type ProgramReport struct {
	Site point.SiteKey
	record.Program
}

// NotePrograms records in the caller's transaction which programs run.
func (s *Store) NotePrograms(ctx context.Context, tx pgx.Tx, reports []ProgramReport) error {
	if len(reports) == 0 {
		return nil
	}
	var writes pgx.Batch
	for _, r := range reports {
		writes.Queue(`INSERT INTO program_states (site, program, state) VALUES ($1, $2, $3) ON CONFLICT (site, program) DO UPDATE SET state = $3`,
			r.Site, r.ID, r.Program)
	}
	return tx.SendBatch(ctx, &writes).Close()
}

// Programs returns the states of a site's programs.
func (s *Store) Programs(ctx context.Context, site point.SiteKey) ([]record.Program, error) {
	rows, _ := s.pool.Query(ctx, `SELECT state FROM program_states WHERE site = $1`, site)
	return pgx.CollectRows(rows, pgx.RowTo[record.Program])
}

// Version is a program as one revision of its site changed it.
type Version struct {
	Revision int             `json:"revision"`
	SavedBy  string          `json:"saved_by"`
	SavedAt  time.Time       `json:"saved_at"`
	Program  json.RawMessage `json:"program" doc:"Null where it was deleted"`
}

// ProgramVersions returns the revisions of a site that changed a program, newest first.
func (s *Store) ProgramVersions(ctx context.Context, site point.SiteKey, id string) ([]Version, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT revision, saved_by, saved_at, program FROM (
			SELECT revision, saved_by, saved_at, program, lag(program) OVER (ORDER BY revision) AS before
			FROM site_revisions,
				jsonb_path_query_first((document->'programs')::jsonb, '$[*] ? (@.id == $id)', jsonb_build_object('id', $2::text)) AS program
			WHERE site = $1) revisions
		WHERE program IS DISTINCT FROM before ORDER BY revision DESC`, site, id)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Version])
}

package schematic

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/schematic/drawing"
)

// Draft is what an editor works on: the unpublished changes if there are any, else what is published,
// and else a blank sheet.
type Draft struct {
	Schematic   *Schematic    `json:"schematic"`
	Background  *drawing.Info `json:"background,omitempty"`
	Revision    int64         `json:"revision" doc:"To be sent with the next change; 0 for a schematic that is new"`
	Unpublished bool          `json:"unpublished"`
	Outdated    bool          `json:"outdated" doc:"The published schematic has changed since the draft began"`
	SavedBy     string        `json:"saved_by,omitempty"`
	SavedAt     time.Time     `json:"saved_at,omitzero"`
}

// Edit says who makes a change, and to which revision.
type Edit struct {
	By       string
	Revision int64
	Force    bool // it may replace what somebody else has saved since
}

func (e Edit) follows(revision int64, savedBy string) error {
	switch {
	case e.Force || e.Revision == revision:
		return nil
	case savedBy == "":
		return fault.New(fault.Conflict, "it was deleted or reset meanwhile; send force=true to save yours")
	default:
		return fault.New(fault.Conflict, "%s has saved revision %d meanwhile; load it, or send force=true to replace it", savedBy, revision)
	}
}

type querier interface {
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

// Draft returns the state of the work on a schematic.
func (s *Store) Draft(ctx context.Context, site point.SiteKey, id string) (Draft, error) {
	return readDraft(ctx, s.pool, site, id)
}

func readDraft(ctx context.Context, db querier, site point.SiteKey, id string) (d Draft, err error) {
	err = db.QueryRow(ctx, `
		SELECT d.document, d.background, d.revision, true AS unpublished, d.base <> coalesce(p.revision, 0), d.saved_by, d.saved_at
		FROM schematic_drafts d LEFT JOIN schematics p USING (site, id) WHERE site = $1 AND id = $2
		UNION ALL SELECT document, background, revision, false, false, saved_by, saved_at FROM schematics WHERE site = $1 AND id = $2
		ORDER BY unpublished DESC LIMIT 1`, site, id).Scan(&d.Schematic, &d.Background, &d.Revision, &d.Unpublished, &d.Outdated, &d.SavedBy, &d.SavedAt)
	if errors.Is(err, pgx.ErrNoRows) {
		return Draft{Schematic: Blank(id)}, nil
	}
	return d, err
}

// Drafts returns those of a site's schematics that have unpublished changes, as they are drafted.
func (s *Store) Drafts(ctx context.Context, site point.SiteKey) ([]*Schematic, error) {
	rows, _ := s.pool.Query(ctx, `SELECT document FROM schematic_drafts WHERE site = $1 ORDER BY id`, site)
	return pgx.CollectRows(rows, pgx.RowTo[*Schematic])
}

// SaveDraft replaces the document of a draft.
func (s *Store) SaveDraft(ctx context.Context, site point.SiteKey, drawn *Schematic, edit Edit) (Draft, error) {
	return s.changeDraft(ctx, site, drawn, edit, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `UPDATE schematic_drafts SET document = $3 WHERE site = $1 AND id = $2`, site, drawn.ID, drawn)
		return err
	})
}

// SaveDraftDrawing sets the background of a draft, or with nil removes it.
func (s *Store) SaveDraftDrawing(ctx context.Context, site point.SiteKey, id string, d *drawing.Drawing, edit Edit) (Draft, error) {
	fresh, info, data := partsOf(id, d)
	return s.changeDraft(ctx, site, fresh, edit, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `UPDATE schematic_drafts SET background = $3, drawing = $4 WHERE site = $1 AND id = $2`, site, id, info, data)
		return err
	})
}

// changeDraft begins a draft if there is none, from what is published or else from fresh, and changes it.
func (s *Store) changeDraft(ctx context.Context, site point.SiteKey, fresh *Schematic, edit Edit, change func(pgx.Tx) error) (d Draft, err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		if d, err = readDraft(ctx, tx, site, fresh.ID); err != nil {
			return err
		}
		if err := edit.follows(d.Revision, d.SavedBy); err != nil {
			return err
		}
		var others int
		err := tx.QueryRow(ctx, `
			INSERT INTO schematic_drafts (site, id, document, background, drawing, base, saved_by)
			SELECT $1, $2, coalesce(p.document, $3), p.background, p.drawing, coalesce(p.revision, 0), $4
			FROM (VALUES (1)) one LEFT JOIN schematics p ON p.site = $1 AND p.id = $2
			ON CONFLICT (site, id) DO UPDATE SET saved_by = $4, saved_at = now(), revision = DEFAULT
			RETURNING (SELECT count(*) FROM schematic_drafts WHERE site = $1 AND id <> $2)`, site, fresh.ID, fresh, edit.By).Scan(&others)
		if err == nil && others >= MaxPerSite {
			err = fault.New(fault.Conflict, "the site has reached the limit of %d drafts; publish or discard one first", MaxPerSite)
		}
		if err == nil {
			err = change(tx)
		}
		if err == nil {
			d, err = readDraft(ctx, tx, site, fresh.ID)
		}
		return err
	})
	return d, err
}

// Publish puts a draft in the place of its schematic, if check lets it.
func (s *Store) Publish(ctx context.Context, site point.SiteKey, id string, edit Edit, check func(*Schematic) error) (d Draft, err error) {
	err = s.publish(ctx, site, id, func(tx pgx.Tx) error {
		if d, err = readDraft(ctx, tx, site, id); err != nil {
			return err
		}
		if err := edit.follows(d.Revision, d.SavedBy); err != nil {
			return err
		}
		if d.Revision == 0 {
			return fault.New(fault.NotFound, "there is no draft to publish; save one first")
		}
		if d.Outdated && !edit.Force {
			return fault.New(fault.Conflict, "the published schematic has changed since this draft began; discard the draft, or send force=true to replace it")
		}
		if err := check(d.Schematic); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			WITH d AS (DELETE FROM schematic_drafts WHERE site = $1 AND id = $2 RETURNING *)
			INSERT INTO schematics (site, id, document, background, drawing, saved_by) SELECT site, id, document, background, drawing, $3 FROM d
			ON CONFLICT (site, id) DO UPDATE SET document = excluded.document, background = excluded.background, drawing = excluded.drawing,
				saved_by = $3, saved_at = now(), revision = DEFAULT`, site, id, edit.By)
		if err == nil {
			d, err = readDraft(ctx, tx, site, id)
		}
		return err
	})
	return d, err
}

// Discard removes a draft.
func (s *Store) Discard(ctx context.Context, site point.SiteKey, id string, edit Edit) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	d, err := s.Draft(ctx, site, id)
	if err == nil {
		err = edit.follows(d.Revision, d.SavedBy)
	}
	if err == nil {
		_, err = s.pool.Exec(ctx, `DELETE FROM schematic_drafts WHERE site = $1 AND id = $2`, site, id)
	}
	return err
}

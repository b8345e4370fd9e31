package sitestore

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
)

// The limits of a site's files.
const (
	MaxFileBytes  = 32 << 20
	MaxFiles      = 500
	maxFilesBytes = 1 << 30
)

// File is a plan, manual or other file that is kept with a site. Users call it a document.
type File struct {
	ID         int64     `json:"id"`
	Name       string    `json:"name"`
	Size       int64     `json:"size" doc:"In bytes"`
	UploadedBy string    `json:"uploaded_by"`
	UploadedAt time.Time `json:"uploaded_at"`
}

const fileColumns = `id, name, octet_length(data), uploaded_by, uploaded_at`

// AddFile stores a file. It never replaces one.
func (s *Store) AddFile(ctx context.Context, site point.SiteKey, name string, data []byte, by string) (added File, err error) {
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		// Uploads take turns, so that two cannot both have the last room.
		if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock('site_files'::regclass::oid::integer, $1)`, site); err != nil {
			return err
		}
		var count, size int
		if err := tx.QueryRow(ctx, `SELECT count(*), coalesce(sum(octet_length(data)), 0) FROM site_files WHERE site = $1`, site).Scan(&count, &size); err != nil {
			return err
		}
		if count >= MaxFiles || size+len(data) > maxFilesBytes {
			return fault.New(fault.Conflict, "a site has room for %d documents and %d MB, and this one has %d with %d MB; delete some", MaxFiles, maxFilesBytes>>20, count, size>>20)
		}
		rows, _ := tx.Query(ctx, `INSERT INTO site_files (site, name, data, uploaded_by) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING RETURNING `+fileColumns,
			site, name, data, by)
		if added, err = pgx.CollectOneRow(rows, pgx.RowToStructByPos[File]); errors.Is(err, pgx.ErrNoRows) {
			return fault.New(fault.Conflict, "the site has a document %s already; delete that one, or rename this one", document.Quote(name))
		}
		return err
	})
	return added, err
}

// Files returns a site's files by name.
func (s *Store) Files(ctx context.Context, site point.SiteKey) ([]File, error) {
	rows, _ := s.pool.Query(ctx, `SELECT `+fileColumns+` FROM site_files WHERE site = $1 ORDER BY lower(name), id`, site)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[File])
}

// File returns the name and content of a site's file.
func (s *Store) File(ctx context.Context, site point.SiteKey, id int64) (name string, data []byte, err error) {
	err = s.pool.QueryRow(ctx, `SELECT name, data FROM site_files WHERE site = $1 AND id = $2`, site, id).Scan(&name, &data)
	if errors.Is(err, pgx.ErrNoRows) {
		err = noSuchFile(id)
	}
	return name, data, err
}

// DeleteFile deletes a site's file.
func (s *Store) DeleteFile(ctx context.Context, site point.SiteKey, id int64) error {
	tag, err := s.pool.Exec(ctx, `DELETE FROM site_files WHERE site = $1 AND id = $2`, site, id)
	if err == nil && tag.RowsAffected() == 0 {
		return noSuchFile(id)
	}
	return err
}

func noSuchFile(id int64) error { return fault.New(fault.NotFound, "the site has no document %d", id) }

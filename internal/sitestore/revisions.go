package sitestore

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
)

// Revision is one saved state of a site's document. They count from 1.
type Revision struct {
	Number  int       `json:"revision"`
	SavedBy string    `json:"saved_by"`
	SavedAt time.Time `json:"saved_at"`
}

// Revisions returns a site's revisions, newest first. If before is not 0, it starts below that one.
func (s *Store) Revisions(ctx context.Context, site point.SiteKey, before int64, limit int) ([]Revision, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT revision, saved_by, saved_at FROM site_revisions
		WHERE site = $1 AND ($2::bigint = 0 OR revision < $2) ORDER BY revision DESC LIMIT $3`, site, before, limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Revision])
}

// Revision returns the document of a revision in JSON.
func (s *Store) Revision(ctx context.Context, site point.SiteKey, number int) (document []byte, err error) {
	err = s.pool.QueryRow(ctx, `SELECT document::text FROM site_revisions WHERE site = $1 AND revision = $2::bigint`, site, number).Scan(&document)
	if errors.Is(err, pgx.ErrNoRows) {
		err = fault.New(fault.NotFound, "the site has no revision %d", number)
	}
	return document, err
}

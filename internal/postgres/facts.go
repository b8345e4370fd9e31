package postgres

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"
)

// Facts is what a database tells of itself.
type Facts struct {
	Version string `json:"version"`
	Bytes   int64  `json:"bytes"`
	Rejects int64  `json:"rejects" doc:"Records that it would not take, kept in the table spool_rejects"`
}

// Describe asks a migrated database.
func Describe(ctx context.Context, pool *pgxpool.Pool) (f Facts, err error) {
	err = pool.QueryRow(ctx, `
		SELECT split_part(current_setting('server_version'), ' ', 1), pg_database_size(current_database()), count(*) FROM spool_rejects`).
		Scan(&f.Version, &f.Bytes, &f.Rejects)
	return f, err
}

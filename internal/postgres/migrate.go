package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/lzh-scada/lzh/migrations"
)

// migrationLock is the key of the advisory lock that lets one server migrate at a time.
const migrationLock int64 = 0x6c7a685f6d696772 // "lzh_migr"

// Migrate brings the schema up to date. It waits while another server does the same, and refuses a
// database that a newer lzh has migrated.
func Migrate(ctx context.Context, pool *pgxpool.Pool) error {
	return MigrateTo(ctx, pool, SchemaVersion())
}

// SchemaVersion returns the number of the last migration.
func SchemaVersion() int64 {
	files, _ := migrations.FS.ReadDir(".") // which is embedded, and sorted
	version, _ := goose.NumericComponent(files[len(files)-1].Name())
	return version
}

// CheckCurrent refuses a database whose schema is not this lzh's. Migrating is left to the centre, which may be running.
func CheckCurrent(ctx context.Context, pool *pgxpool.Pool) error {
	var have int64
	if err := pool.QueryRow(ctx, `SELECT max(version_id) FROM goose_db_version`).Scan(&have); err != nil {
		return fmt.Errorf("read the schema version: %w", err)
	}
	if have != SchemaVersion() {
		return fmt.Errorf("the database has schema version %d, and this lzh has %d; use the lzh that serves it", have, SchemaVersion())
	}
	return nil
}

// MigrateTo is Migrate up to a version.
func MigrateTo(ctx context.Context, pool *pgxpool.Pool, version int64) error {
	// The lock is ours and not goose's, so that it also covers the comparison of versions. It has a
	// connection outside the pool and ends with it.
	guard, err := pgx.ConnectConfig(ctx, pool.Config().ConnConfig)
	if err != nil {
		return fmt.Errorf("migrate the database: %w", err)
	}
	defer guard.Close(ctx)
	if _, err := guard.Exec(ctx, `SELECT pg_advisory_lock($1)`, migrationLock); err != nil {
		return fmt.Errorf("lock the database for migration: %w", err)
	}

	db := stdlib.OpenDBFromPool(pool)
	defer db.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, migrations.FS, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return fmt.Errorf("read the migrations: %w", err)
	}
	have, known, err := provider.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("read the schema version: %w", err)
	}
	if have > known {
		return fmt.Errorf("the database has schema version %d, and this lzh knows only up to %d; run a newer lzh", have, known)
	}
	if have > version {
		return fmt.Errorf("the database has schema version %d, and cannot go back to %d", have, version)
	}
	if _, err := provider.UpTo(ctx, version); err != nil {
		return fmt.Errorf("migrate the database: %w", err)
	}
	return nil
}

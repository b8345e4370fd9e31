package cluster

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/postgres"
)

// Lock names something that one server of the cluster may do at a time.
type Lock int32

// The locks, in the order in which they are taken.
const (
	Activating Lock = iota // applying or cancelling a planned change
	Saving                 // changing a site document or the library
	lockCount
)

// lockClass is the first key of their advisory locks.
const lockClass int32 = 0x6c7a6863 // "lzhc"

// Lock waits for a lock, and returns what gives it back.
func (m *Member) Lock(ctx context.Context, lock Lock) (unlock func(), err error) {
	// Were all to wait in the database, they would leave the holder no connection to work with.
	select {
	case m.turns[lock] <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	conn, err := m.config.Pool.Acquire(ctx)
	if err != nil {
		<-m.turns[lock]
		return nil, err
	}
	unlock = func() {
		ctx, cancel := context.WithTimeout(context.Background(), silence)
		defer cancel()
		if _, err := conn.Exec(ctx, `SELECT pg_advisory_unlock_all()`); err != nil {
			closeConn(conn.Conn())
		}
		conn.Release()
		<-m.turns[lock]
	}
	if _, err := conn.Exec(ctx, `SELECT pg_advisory_lock($1, $2)`, lockClass, int32(lock)); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}

// CheckUpgrade refuses to change the schema under servers that are running.
func CheckUpgrade(ctx context.Context, pool *pgxpool.Pool) error {
	var formed, running bool
	if err := pool.QueryRow(ctx, `SELECT to_regclass('cluster_servers') IS NOT NULL`).Scan(&formed); err != nil || !formed {
		return err
	}
	err := pool.QueryRow(ctx, `
		SELECT (SELECT max(version_id) FROM goose_db_version) < $1 AND
			EXISTS (SELECT FROM cluster_servers JOIN pg_stat_activity ON application_name = session)`, postgres.SchemaVersion()).Scan(&running)
	if running {
		return errors.New("this lzh has a newer schema than the cluster's; stop all its servers, and start them in the new version")
	}
	return err
}

package postgres

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	claimLock int64 = 0x6c7a685f72756e73 // "lzh_runs"
	// claimPatience covers the moment in which the session of a killed lzh is still there.
	claimPatience = "3s"
	reclaimEvery  = 500 * time.Millisecond
	// lockNotAvailable is the SQLSTATE of a wait for a lock that has run out.
	lockNotAvailable = "55P03"
)

// ErrClaimed is the error of a claim to a database that another lzh works with.
var ErrClaimed = errors.New("another lzh is running on this database; two would switch the same plant")

// ErrClaimedAlone is that error for a server of a cluster.
var ErrClaimedAlone = fmt.Errorf("%w; stop it, or start it with --cluster too", ErrClaimed)

// Claim is the use of a database by one lzh or by one cluster. It is a lock in a session of its own.
type Claim struct {
	lock   func(context.Context, *pgx.Conn) error
	config *pgx.ConnConfig
	conn   *pgx.Conn
}

// NewClaim takes the database, or fails with ErrClaimed.
func NewClaim(ctx context.Context, pool *pgxpool.Pool) (*Claim, error) {
	return newClaim(ctx, pool, func(ctx context.Context, conn *pgx.Conn) error {
		return lockClaim(ctx, conn, `SELECT pg_advisory_lock($1)`, ErrClaimed)
	})
}

// NewSharedClaim is NewClaim for a server of a cluster.
func NewSharedClaim(ctx context.Context, pool *pgxpool.Pool) (*Claim, error) {
	return newClaim(ctx, pool, ShareClaim)
}

// ShareClaim gives a session a part in the cluster's claim. That session waits for no lock longer than a few seconds.
func ShareClaim(ctx context.Context, conn *pgx.Conn) error {
	return lockClaim(ctx, conn, `SELECT pg_advisory_lock_shared($1)`, ErrClaimedAlone)
}

func newClaim(ctx context.Context, pool *pgxpool.Pool, lock func(context.Context, *pgx.Conn) error) (*Claim, error) {
	c := &Claim{lock: lock, config: pool.Config().ConnConfig}
	c.config.RuntimeParams["application_name"] = "lzh claim"
	return c, c.take(ctx)
}

func (c *Claim) take(ctx context.Context) (err error) {
	if c.conn, err = pgx.ConnectConfig(ctx, c.config); err != nil {
		return err
	}
	if err = c.lock(ctx, c.conn); err != nil {
		c.Close()
	}
	return err
}

func lockClaim(ctx context.Context, conn *pgx.Conn, statement string, refused error) error {
	// With these, the server frees the lock of a machine that has lost power within about 15 s.
	_, err := conn.Exec(ctx, `
		SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 2;
		SET idle_session_timeout = 0; SET lock_timeout = '`+claimPatience+`'`)
	if err == nil {
		_, err = conn.Exec(ctx, statement, claimLock)
	}
	if LockRefused(err) {
		return refused
	}
	return err
}

// LockRefused reports whether err is that of a wait for a lock that has run out.
func LockRefused(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && refusal.Code == lockNotAvailable
}

// Hold takes the database again whenever the session has ended, as by a restart of PostgreSQL. It returns nil when
// ctx ends, or ErrClaimed if another lzh has been quicker for longer than a dead session lasts.
func (c *Claim) Hold(ctx context.Context) error {
	for ctx.Err() == nil {
		_ = c.conn.PgConn().WaitForNotification(ctx) // none is ever sent, so this waits for the session's end
		c.Close()
		var refused time.Time
		for wake.Sleep(ctx, reclaimEvery) {
			err := c.take(ctx)
			if err == nil {
				break
			}
			if !errors.Is(err, ErrClaimed) {
				refused = time.Time{}
			} else if refused.IsZero() {
				refused = time.Now()
			} else if time.Since(refused) > 2*silenceLimit {
				return err
			}
		}
	}
	return nil
}

// Close gives the database up. It must not be called beside Hold.
func (c *Claim) Close() {
	if c.conn != nil {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = c.conn.Close(ctx) // the lock ends with the connection either way
	}
}

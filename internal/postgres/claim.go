package postgres

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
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

// Claim is the sole use of a database. It is a lock in a session of its own.
type Claim struct {
	config *pgx.ConnConfig
	conn   *pgx.Conn
}

// NewClaim takes the database, or fails with ErrClaimed.
func NewClaim(ctx context.Context, pool *pgxpool.Pool) (*Claim, error) {
	c := &Claim{config: pool.Config().ConnConfig}
	c.config.RuntimeParams["application_name"] = "lzh claim"
	return c, c.take(ctx)
}

func (c *Claim) take(ctx context.Context) (err error) {
	if c.conn, err = pgx.ConnectConfig(ctx, c.config); err != nil {
		return err
	}
	// With these, the server frees the lock of a machine that has lost power within about 15 s.
	_, err = c.conn.Exec(ctx, `
		SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 2;
		SET idle_session_timeout = 0; SET lock_timeout = '`+claimPatience+`'`)
	if err == nil {
		_, err = c.conn.Exec(ctx, `SELECT pg_advisory_lock($1)`, claimLock)
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == lockNotAvailable {
		err = ErrClaimed
	}
	if err != nil {
		c.Close()
	}
	return err
}

// Hold takes the database again whenever the session has ended, as by a restart of PostgreSQL. It returns nil when
// ctx ends, or ErrClaimed if another lzh has been quicker for longer than a dead session lasts.
func (c *Claim) Hold(ctx context.Context) error {
	for ctx.Err() == nil {
		_ = c.conn.PgConn().WaitForNotification(ctx) // none is ever sent, so this waits for the session's end
		c.Close()
		var refused time.Time
		for pause(ctx, reclaimEvery) == nil {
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

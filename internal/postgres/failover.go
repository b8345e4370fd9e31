package postgres

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// followPrimary has a pool with several hosts connect to the one that takes writes. After a connection that had to
// wait out a dead host, the next begins with the host after it.
func followPrimary(config *pgxpool.Config) {
	conn := config.ConnConfig
	// A host comes twice where TLS is optional.
	hosts := [][]*pgconn.FallbackConfig{{{Host: conn.Host, Port: conn.Port, TLSConfig: conn.TLSConfig}}}
	for _, way := range conn.Fallbacks {
		if last := &hosts[len(hosts)-1]; (*last)[0].Host == way.Host && (*last)[0].Port == way.Port {
			*last = append(*last, way)
		} else {
			hosts = append(hosts, []*pgconn.FallbackConfig{way})
		}
	}
	if len(hosts) == 1 {
		return
	}
	if conn.ValidateConnect == nil {
		conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	var first atomic.Int64
	config.BeforeConnect = func(_ context.Context, conn *pgx.ConnConfig) error {
		from, began, validate := first.Load(), time.Now(), conn.ValidateConnect
		ways := slices.Concat(slices.Concat(hosts[from:], hosts[:from])...)
		conn.Host, conn.Port, conn.TLSConfig, conn.Fallbacks = ways[0].Host, ways[0].Port, ways[0].TLSConfig, ways[1:]
		conn.ValidateConnect = func(ctx context.Context, reached *pgconn.PgConn) error {
			if time.Since(began) >= conn.ConnectTimeout {
				first.Store((from + 1) % int64(len(hosts)))
			}
			return validate(ctx, reached)
		}
		return nil
	}
}

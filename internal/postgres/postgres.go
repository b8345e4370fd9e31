// Package postgres connects to PostgreSQL, keeps its schema current, and can run a private server
// from the installed binaries.
package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	oldestMajor    = 15
	connectTimeout = 5 * time.Second
	poolSize       = 16
	// silenceLimit is how long a TCP peer may fail to answer before its connection counts as dead.
	silenceLimit = 15 * time.Second
)

// Connect opens a pool and checks that the server answers and is fit for lzh. The URL's own
// connect_timeout and pool_max_conns are kept. No error contains the password.
func Connect(ctx context.Context, url string) (*pgxpool.Pool, error) { return ConnectAs(ctx, url, "") }

// ConnectAs is Connect with an application_name that replaces the URL's.
func ConnectAs(ctx context.Context, url, name string) (*pgxpool.Pool, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's error quotes the URL, and cannot be sure to find the password in a broken one.
		return nil, errors.New("the database URL cannot be read, or names a certificate file that cannot; " +
			"write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded")
	}
	conn := config.ConnConfig
	if strings.Contains(conn.Database, "@") && strings.Contains(url, "/"+conn.Database) {
		// The parts of such a password would show in errors as port and database.
		return nil, errors.New("the database URL seems to have a / in its password; write it as %2F, " +
			"and an @ in the database's name as %40")
	}
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	dialer := net.Dialer{
		Timeout:         conn.ConnectTimeout,
		KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: silenceLimit / 3, Interval: silenceLimit / 3, Count: 2},
		Control:         limitSilence,
	}
	conn.DialFunc = dialer.DialContext
	conn.RuntimeParams["application_name"] = cmp.Or(name, conn.RuntimeParams["application_name"], "lzh")
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = poolSize
	}
	config.PingTimeout = connectTimeout
	config.AfterConnect = prepareSession
	followPrimary(config)

	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("connect to the database: %w", err)
	}
	if err := pool.Ping(ctx); err != nil {
		pool.Close()
		return nil, fmt.Errorf("connect to the database: %w", err)
	}
	return pool, nil
}

// prepareSession runs for every connection, because after a failover it may lead to another server.
func prepareSession(ctx context.Context, conn *pgx.Conn) error {
	err := checkServer(conn.PgConn().ParameterStatus("server_version"), conn.PgConn().ParameterStatus("server_encoding"))
	if err != nil {
		return err
	}
	// The spool forgets what the database has confirmed, so a commit must be on disk. Compiling a
	// query takes longer than any of ours runs.
	_, err = conn.Exec(ctx, `
		SET jit = off;
		SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`)
	return err
}

func checkServer(version, encoding string) error {
	if majorOf(version) < oldestMajor {
		return fmt.Errorf("the server is PostgreSQL %s, and lzh needs %d or newer", version, oldestMajor)
	}
	if encoding != "UTF8" {
		return fmt.Errorf("the database has the encoding %s; create it with ENCODING 'UTF8'", encoding)
	}
	return nil
}

// majorOf returns the number that a version such as "15.4" or "18beta1" starts with, or 0.
func majorOf(version string) int {
	var major int
	if _, err := fmt.Sscanf(version, "%d", &major); err != nil {
		return 0
	}
	return major
}

// Unavailable reports whether err means that the database cannot be reached or takes no work at
// present, so that the same request may succeed later. It is false for a request that is itself
// wrong, and for one that its caller cancelled. A deadline that ran out counts as unavailable.
func Unavailable(err error) bool {
	if err == nil || errors.Is(err, context.Canceled) {
		return false
	}
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return unavailableState(refusal.Code)
	}
	_, network := errors.AsType[*net.OpError](err)
	return network || pgconn.Timeout(err) || errors.Is(err, context.DeadlineExceeded) ||
		errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
}

func unavailableState(code string) bool {
	const (
		connectionLost    = "08"
		protocolViolation = "08P01" // includes a wrong number of parameters
		outOfResources    = "53"    // disk, memory, connections
		shuttingDown      = "57P"
		readOnly          = "25006" // a standby that is not yet promoted
	)
	return strings.HasPrefix(code, connectionLost) && code != protocolViolation ||
		strings.HasPrefix(code, outOfResources) || strings.HasPrefix(code, shuttingDown) || code == readOnly
}

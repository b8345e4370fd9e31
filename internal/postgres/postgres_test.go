package postgres_test

import (
	"context"
	"errors"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func TestMain(m *testing.M) {
	if dir := os.Getenv(hostVariable); dir != "" {
		host(dir)
	}
	pgtest.Main(m)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("error = %v, want one with %q", err, text)
	}
}

func execute(t *testing.T, pool *pgxpool.Pool, sql string) {
	t.Helper()
	_, err := pool.Exec(t.Context(), sql)
	must(t, err)
}

func wantAnswer(t *testing.T, pool *pgxpool.Pool, sql, want string) {
	t.Helper()
	var got string
	must(t, pool.QueryRow(t.Context(), sql).Scan(&got))
	if got != want {
		t.Errorf("%s = %q, want %q", sql, got, want)
	}
}

func connect(t *testing.T, url string) *pgxpool.Pool {
	t.Helper()
	pool, err := postgres.Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(pool.Close)
	return pool
}

func TestServersMigrateOneAtATime(t *testing.T) {
	pool := pgtest.Pool(t)
	execute(t, pool, `DROP SCHEMA public, reporting CASCADE; CREATE SCHEMA public`)
	var servers errgroup.Group
	for range 4 {
		servers.Go(func() error { return postgres.Migrate(t.Context(), pool) })
	}
	must(t, servers.Wait())
	wantAnswer(t, pool, `SELECT count(*)::text FROM goose_db_version WHERE version_id = 1`, "1")
	wantAnswer(t, pool, `SELECT count(*)::text FROM sites`, "0")
}

func TestNewerDatabaseIsRefused(t *testing.T) {
	pool := pgtest.Pool(t)
	execute(t, pool, `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)`)
	wantError(t, postgres.Migrate(t.Context(), pool), "schema version 9999")
}

func TestCommitsAreSynchronousWhateverTheServerPrefers(t *testing.T) {
	url := pgtest.URL(t)
	wantAnswer(t, connect(t, url+"&synchronous_commit=off"), `SHOW synchronous_commit`, "on")
	wantAnswer(t, connect(t, url+"&synchronous_commit=remote_apply"), `SHOW synchronous_commit`, "remote_apply")
}

func TestErrorsHideThePassword(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	address := listener.Addr().String()
	for _, url := range []string{
		"postgres://lzh:geheim@" + address + "/lzh",
		"postgres://lzh:geheim%zz@" + address + "/lzh",
		"postgres://" + address + "/geheim@" + address + "/lzh",
		"postgres://lzh@" + address + "/lzh?password=geheim&sslmode=wrong",
		"host=127.0.0.1 password = 'geheim",
	} {
		if _, err := postgres.Connect(t.Context(), url); err == nil || strings.Contains(err.Error(), "geheim") {
			t.Errorf("%s: error = %v", url, err)
		}
	}
}

func TestUnavailable(t *testing.T) {
	pool := pgtest.Pool(t)
	for sql, want := range map[string]bool{
		`SELECT 1`:     false,
		`SELEKT`:       false,
		`SELECT 1 / 0`: false,
		`SELECT pg_terminate_backend(pg_backend_pid())`: true,
		`BEGIN READ ONLY; DELETE FROM sites`:            true,
	} {
		if _, err := pool.Exec(t.Context(), sql); postgres.Unavailable(err) != want {
			t.Errorf("%s: Unavailable(%v) = %t", sql, err, !want)
		}
	}
	_, err := postgres.Connect(t.Context(), "host="+t.TempDir())
	if !postgres.Unavailable(err) {
		t.Errorf("no server: Unavailable(%v) = false", err)
	}
	for _, err := range []error{context.Canceled, errors.New("other"), &os.PathError{Err: os.ErrNotExist}} {
		if postgres.Unavailable(err) {
			t.Errorf("Unavailable(%v) = true", err)
		}
	}
}

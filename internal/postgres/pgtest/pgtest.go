// Package pgtest gives tests databases of their own on a real PostgreSQL.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/postgres"
)

// template is the embedded server's own database. It is migrated once and then copied.
const template = "lzh"

// server is the one server of a test binary.
var server struct {
	inMain    bool
	dir       string
	embedded  *postgres.Embedded
	admin     *pgxpool.Pool
	databases atomic.Int64
}

// Main runs a package's tests from its TestMain, and afterwards removes the server if a test has
// asked for one. It does not return.
func Main(m *testing.M) { os.Exit(Run(m)) }

// Run is Main for a TestMain that has more to clean up. It returns the exit code.
func Run(m *testing.M) int {
	server.inMain = true
	code := m.Run()
	if err := stop(); err != nil {
		fmt.Fprintln(os.Stderr, "pgtest:", err)
		code = max(code, 1)
	}
	return code
}

// URL returns the address of a fresh, migrated database, which is dropped when the test ends.
// Child processes can use it too.
func URL(tb testing.TB) string {
	tb.Helper()
	if !server.inMain {
		tb.Fatal("pgtest needs func TestMain(m *testing.M) { pgtest.Main(m) }")
	}
	if err := start(); err != nil {
		tb.Fatal(err)
	}
	name := fmt.Sprintf("test%d", server.databases.Add(1))
	if _, err := server.admin.Exec(context.Background(), "CREATE DATABASE "+name+" TEMPLATE "+template); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if _, err := server.admin.Exec(context.Background(), "DROP DATABASE "+name+" WITH (FORCE)"); err != nil {
			tb.Error(err)
		}
	})
	return urlOf(name)
}

// Pool returns a pool on a fresh, migrated database. Both go when the test ends.
func Pool(tb testing.TB) *pgxpool.Pool {
	tb.Helper()
	pool, err := postgres.Connect(context.Background(), URL(tb))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(pool.Close)
	return pool
}

func urlOf(database string) string {
	return strings.Replace(server.embedded.URL(), "/"+template+"?", "/"+database+"?", 1)
}

var start = sync.OnceValue(func() (err error) {
	ctx := context.Background()
	if server.dir, err = os.MkdirTemp("", "lzh-pgtest-"); err != nil {
		return err
	}
	log := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
	if server.embedded, err = postgres.StartEmbedded(ctx, server.dir, log, postgres.Disposable()); err != nil {
		return err
	}
	if server.admin, err = postgres.Connect(ctx, urlOf("postgres")); err != nil {
		return err
	}
	pool, err := postgres.Connect(ctx, urlOf(template))
	if err != nil {
		return err
	}
	defer pool.Close()
	return postgres.Migrate(ctx, pool)
})

func stop() (err error) {
	if server.admin != nil {
		server.admin.Close()
	}
	if server.embedded != nil {
		err = server.embedded.Stop()
	}
	return errors.Join(err, os.RemoveAll(server.dir))
}

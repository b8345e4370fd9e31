package e2e

import (
	"context"
	"log/slog"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// databaseHost is a PostgreSQL that is reached by TCP.
type databaseHost struct {
	*postgres.Embedded
	t     *testing.T
	cable *cable
	url   string
}

func startDatabaseHost(t *testing.T, dir string) databaseHost {
	t.Helper()
	embedded, err := postgres.StartEmbedded(t.Context(), dir, slog.New(slog.DiscardHandler), postgres.Disposable())
	must(t, err)
	t.Cleanup(func() { _ = embedded.Stop() })
	host := databaseHost{Embedded: embedded, t: t}
	host.cable, host.url = cableTo(t, embedded.URL())
	return host
}

// hostOf returns the host and port of a URL.
func hostOf(url string) string { return strings.Split(strings.Split(url, "@")[1], "/")[0] }

// holds runs statements, and returns whether the last one gives a row.
func (h databaseHost) holds(statements ...string) (holds bool) {
	h.t.Helper()
	db, err := pgx.Connect(h.t.Context(), h.URL())
	must(h.t, err)
	defer db.Close(context.Background())
	for _, statement := range statements {
		done, err := db.Exec(h.t.Context(), statement)
		must(h.t, err)
		holds = done.RowsAffected() > 0
	}
	return holds
}

// drillFailover promotes a streaming replica under a cluster, and under a server on its own.
func drillFailover(t *testing.T) { //nolint:thelper // it is a test
	primary, dir := startDatabaseHost(t, t.TempDir()), t.TempDir()
	copying := exec.Command("pg_basebackup", "--dbname", primary.url, "--pgdata", filepath.Join(dir, "cluster"), "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	if printed, err := copying.CombinedOutput(); err != nil {
		t.Fatalf("pg_basebackup: %v: %s", err, printed)
	}
	replica := startDatabaseHost(t, dir)
	primary.holds(`CREATE DATABASE alone`, `ALTER SYSTEM SET synchronous_standby_names = '*'`, `SELECT pg_reload_conf()`)
	servertest.Eventually(t, "the replica is synchronous", func() bool {
		return primary.holds(`SELECT FROM pg_stat_replication WHERE sync_state = 'sync'`)
	})

	// The replica comes first, and must be passed over.
	both := strings.Replace(primary.url, "@", "@"+hostOf(replica.url)+",", 1)
	cluster := startPair(t, both, both)
	alone := &pair{t: t, plant: startPlant(t), first: start(t, "serve", "--database-url", strings.Replace(both, "/lzh?", "/alone?", 1))}
	alone.first.PutSite("a", alone.plant.document("50ms", 0))
	for _, p := range []*pair{cluster, alone} {
		p.first.Feed("a", "UP", "2026-01-01", 1)
		p.lost(p.first)
	}

	primary.cable.pull(true)
	servertest.Eventually(t, "the cluster falls silent", func() bool { return cluster.first.Point("a", "N").Quality == "stale" })
	alone.command(alone.first)
	replica.holds(`SELECT pg_promote()`)
	promotedAt := time.Now()
	cluster.command(cluster.second)
	t.Logf("the cluster takes commands %v after the promotion", time.Since(promotedAt).Round(time.Millisecond))

	for p, unanswered := range map[*pair]int{cluster: 1, alone: 0} {
		servertest.Eventually(t, "the server is ready", func() bool { return p.first.DoRoot("GET", "/readyz", "").Status == 200 })
		p.first.Feed("a", "UP", "2026-01-02", 2)
		if lost, uploads := p.lost(p.first), len(p.first.History("a", "UP")); lost > unanswered || uploads != 2 {
			t.Errorf("history lacks %d polls, and has %d of 2 uploads", lost, uploads)
		}
		p.wantCommandsOnce()
	}
	cluster.wantOneAtATime()
}

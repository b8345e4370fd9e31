package e2e

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run runs lzh, and returns what it has printed. That must have the text, and lzh must succeed or fail as told.
func run(t *testing.T, succeeds bool, text string, args ...string) string {
	t.Helper()
	printed, err := lzh("", args...)
	if (err == nil) != succeeds || !strings.Contains(printed, text) {
		t.Fatalf("lzh %s: %v: %s", args, err, printed)
	}
	return printed
}

// digests returns the number and a hash of the rows of each table in a data folder, as PostgreSQL prints them.
func digests(t *testing.T, dir string) map[string]string {
	t.Helper()
	url, leave, err := postgres.Visit(t.Context(), filepath.Join(dir, postgres.FolderName), slog.New(slog.DiscardHandler))
	must(t, err)
	defer func() { must(t, leave()) }()
	db, err := pgx.Connect(t.Context(), url)
	must(t, err)
	defer db.Close(context.Background())
	rows, _ := db.Query(t.Context(), `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'goose_db_version'`)
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(t, err)
	all := map[string]string{}
	for _, table := range tables {
		rest := ""
		if table == "audit_trail" {
			rest = ` WHERE actor NOT LIKE 'command line%'` // the backup and the restore themselves
		}
		var digest string
		must(t, db.QueryRow(t.Context(), `SELECT count(*) || ' ' || coalesce(md5(string_agg(t::text, '' ORDER BY t::text)), '') FROM `+table+` t`+rest).Scan(&digest))
		all[table] = digest
	}
	return all
}

// checkBackup backs the data folder of a stopped lzh up, restores it elsewhere, and compares every table.
func checkBackup(t *testing.T, dir string) {
	t.Helper()
	file, restored := filepath.Join(t.TempDir(), "city.lzh"), t.TempDir()
	run(t, true, "rows of", "backup", "--data", dir, "--to", file)
	run(t, true, "Restored", "restore", "--data", restored, "--from", file)
	before, after := digests(t, dir), digests(t, restored)
	if !maps.Equal(before, after) || len(before) < 30 || strings.HasPrefix(before["history_chunks"], "0") {
		t.Errorf("the tables were\n%v\nand are\n%v", before, after)
	}
}

func TestABackupOfARunningCentreComesBack(t *testing.T) {
	t.Parallel()
	const site = "points: [{address: T, kind: measurement}, {address: %s, kind: measurement}]"
	p, file := start(t, "serve"), filepath.Join(t.TempDir(), "city.lzh")
	p.PutSite("a", fmt.Sprintf(site, "U"))
	p.Feed("a", "T", "2026-01-01", 21.5)
	run(t, true, "rows of", "backup", "--data", p.dir(), "--to", file)
	p.Do("GET", "/system", "").Want(200, `"last_backup"`, `"sites":1`, `"points":2`)
	if info, err := os.Stat(file); err != nil || info.Mode() != 0o600 {
		t.Errorf("the backup is %v, %v", info, err)
	}
	run(t, false, "another lzh", "restore", "--data", p.dir(), "--from", file)
	run(t, false, "no database of lzh's", "backup", "--data", t.TempDir(), "--to", file)

	// The lost administrator gets back in while it runs.
	printed := &output{}
	printed.text.WriteString(run(t, true, "admin", "reset-admin", "--data", p.dir()))
	for password, status := range map[string]int{p.output.printed("Password:"): 401, printed.printed("Password:"): 303} {
		p.DoRoot("POST", "/login", "name=admin&password="+password, "Content-Type", "application/x-www-form-urlencoded").Want(status)
	}
	p.Do("GET", "/audit?q=command+line", "").Want(200, "Reset an administrator", "Back up")
	p.signal(syscall.SIGTERM)

	whole, err := os.ReadFile(file)
	must(t, err)
	database, broken := pgtest.URL(t), filepath.Join(t.TempDir(), "broken")
	flipped := []byte(string(whole))
	flipped[strings.Index(string(whole), "tables/site_revisions")+60] ^= 4
	for cause, content := range map[string][]byte{"cut short": whole[:len(whole)-30], "no backup": []byte("SELECT 1"), "site_revisions": flipped} {
		must(t, os.WriteFile(broken, content, 0o600))
		run(t, false, cause, "restore", "--database-url", database, "--from", broken)
	}
	run(t, true, "Restored", "restore", "--database-url", database, "--from", file)
	run(t, false, "never overwrites", "restore", "--database-url", database, "--from", file)

	q := start(t, "serve", "--database-url", database)
	q.awaitValue("a", "T", 21.5)
	run(t, false, "another lzh is running on this database", "serve", "--database-url", database, "--data", t.TempDir(), "--listen", "127.0.0.1:0")

	// The key 2 may have been given out after the backup, and still be in a node's spool.
	q.PutSite("a", fmt.Sprintf(site, "NEW"))
	q.Feed("a", "NEW", "2026-01-01", 7)
	q.Do("POST", "/history/compact", "")
	if samples := q.History("a", "NEW"); len(samples) != 1 {
		t.Errorf("the new point has the history %v", samples)
	}
	db, err := pgx.Connect(t.Context(), database)
	must(t, err)
	defer db.Close(context.Background())
	var key int
	if err := db.QueryRow(t.Context(), `SELECT key FROM points WHERE address = 'NEW'`).Scan(&key); err != nil || key < 100_000 {
		t.Errorf("the new point has the key %d, %v", key, err)
	}
}

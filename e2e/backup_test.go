package e2e

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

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
	rows, _ := db.Query(t.Context(), `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^(goose|cluster)_'`)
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
	run(t, false, "name a file", "backup", "--data", p.dir(), "--to", t.TempDir())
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

func TestRootRestoresForTheServicesUser(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("only root can act for another user")
	}
	const service = 1 // daemon
	dir, file := t.TempDir(), filepath.Join(t.TempDir(), "city.lzh")
	must(t, os.Chown(dir, service, service))
	run(t, true, "rows of", "backup", "--database-url", pgtest.URL(t), "--to", file)
	run(t, true, "Restored", "restore", "--data", dir, "--from", file)
	must(t, filepath.Walk(dir, func(path string, info os.FileInfo, err error) error {
		if err == nil && info.Sys().(*syscall.Stat_t).Uid != service {
			err = fmt.Errorf("%s is not the service's", path)
		}
		return err
	}))
}

func TestTheAuditTrailCanBeTakenFromLzhsRole(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../docs/security.md")
	must(t, err)
	_, handOver, _ := strings.Cut(string(manual), "```sql")
	handOver, _, _ = strings.Cut(handOver, "```")
	connect := func(url string) *pgxpool.Pool {
		pool, err := postgres.Connect(t.Context(), url)
		must(t, err)
		t.Cleanup(pool.Close)
		return pool
	}
	exec := func(pool *pgxpool.Pool, statements ...string) {
		for _, sql := range statements {
			_, err := pool.Exec(t.Context(), sql)
			must(t, err)
		}
	}

	// Here the superuser is called lzh, so lzh's role and database get another name.
	name, other := fmt.Sprint("city", time.Now().UnixNano()), pgtest.URL(t)
	exec(connect(other), "CREATE ROLE "+name+" LOGIN", "CREATE DATABASE "+name+" OWNER "+name)
	asSuperuser := regexp.MustCompile(`/test\d+\?`).ReplaceAllString(other, "/"+name+"?")
	database := strings.Replace(asSuperuser, "lzh@", name+"@", 1)
	own := connect(database)
	const firstWithTrail = 19 // so that each later migration must do without owning it
	must(t, postgres.MigrateTo(t.Context(), own, firstWithTrail))
	exec(own, `ALTER TABLE audit_trail ALTER id RESTART 100001`) // as after years
	exec(connect(asSuperuser), strings.NewReplacer("lzh", name, "postgres", "lzh").Replace(handOver))

	p, file := start(t, "serve", "--database-url", database), filepath.Join(t.TempDir(), "city.lzh")
	p.PutSite("a", "name: School")
	p.Do("GET", "/audit", "").Want(200, `"id":100001`)
	run(t, true, "admin", "reset-admin", "--database-url", database)
	run(t, true, "rows of", "backup", "--database-url", database, "--to", file)
	p.Do("GET", "/system", "").Want(200, `"last_backup"`)
	for _, sql := range []string{
		"UPDATE audit_trail SET actor = ''", "DELETE FROM audit_trail", "TRUNCATE audit_trail", "DROP TRIGGER stay ON audit_trail",
		"ALTER TABLE audit_trail RENAME TO gone", "DROP TABLE audit_trail", "DROP FUNCTION audit_trail_stays CASCADE", "DROP SCHEMA public CASCADE",
		"DROP DATABASE " + name,
	} {
		_, err := own.Exec(t.Context(), sql)
		if refusal, _ := errors.AsType[*pgconn.PgError](err); refusal == nil || refusal.Code != "42501" { // insufficient privilege
			t.Errorf("%s: %v", sql, err)
		}
	}

	// The restore's own entry needs a number, though lzh's role could not read the last one.
	run(t, true, "Restored", "restore", "--database-url", other, "--from", file)
	var id int
	if err := connect(other).QueryRow(t.Context(), `SELECT max(id) FROM audit_trail`).Scan(&id); err != nil || id <= 200_001 {
		t.Errorf("the trail goes on with %d, %v", id, err)
	}
}

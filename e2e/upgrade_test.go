package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/transport"
)

var writeFixture = flag.Bool("write-fixture", false, "add what this version stores to the upgrade fixtures")

// fixtures has a folder for each released schema version, which is never changed: a dump of a database, a backup of
// it, and the data folders of its centre and of a node, both with records that the database lacks.
const fixtures = "testdata/upgrade"

// fixtureSite has no device that is polled, so that nothing is called when it is opened.
const fixtureSite = `
name: Grundschule Süd
timezone: Europe/Berlin
region: DE-BY
calendars: [ferien]
devices: [{id: unused, driver: modbus, connect: "tcp://192.0.2.1:502", options: {unit: 3}}]
points:
  - {address: TV, kind: measurement, unit: °C, limits: {alarm_high: 90}}
  - {address: SW, kind: setpoint, unit: °C, range: [5, 28], limits: {alarm_high: 25}}
  - {address: SB, kind: switch}
  - {address: EZ, kind: counter, unit: kWh, rollover: 1000}
programs: [{id: LICHT, base: week, cyclic: true, steps: [{days: [vacation], at: "05:30", point: SB, value: EIN}]}]
`

const fixtureNodeSite = `{node: true, points: [{address: SW, kind: setpoint, limits: {alarm_high: 25}}]}`

func TestWriteFixture(t *testing.T) {
	if !*writeFixture {
		t.Skip("it runs with -write-fixture, once for each released schema")
	}
	dir, database := filepath.Join(fixtures, fmt.Sprint(postgres.SchemaVersion())), pgtest.URL(t)
	must(t, os.Mkdir(dir, 0o755))
	cable, url := cableTo(t, database)
	p := start(t, "serve", "--database-url", url)
	fillFixture(t, p)
	token := p.As(auth.Node, "a").Token
	node := runNodeOf(t, p, t.TempDir(), token)

	// What follows gets only as far as the spools.
	cable.pull(true)
	p.Do("POST", "/sites/0042/points/SW/commands", `{"value": 27, "hold": true}`).Want(200)
	p.Do("POST", "/sites/0042/programs/LICHT/start", "").Want(200)
	servertest.Eventually(t, "the node takes a command", func() bool { return p.Command("a", "SW", "26").Status == 200 })
	node.end(syscall.SIGTERM)
	p.signal(syscall.SIGTERM)

	dump, err := exec.Command("pg_dump", "--no-owner", "--no-privileges", "--dbname", database).Output()
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "database.sql"), regexp.MustCompile(`(?m)^\\(un)?restrict .*\n`).ReplaceAll(dump, nil), 0o644))
	must(t, os.WriteFile(filepath.Join(dir, "node-token"), []byte(token), 0o644))
	must(t, os.CopyFS(filepath.Join(dir, "centre"), os.DirFS(p.dir())))
	must(t, os.CopyFS(filepath.Join(dir, "node"), os.DirFS(node.data)))
	file, err := filepath.Abs(filepath.Join(dir, "backup.lzh"))
	must(t, err)
	run(t, true, "rows of", "backup", "--database-url", database, "--to", file)
}

func fillFixture(t *testing.T, p *process) {
	t.Helper()
	p.Do("PUT", "/calendars/ferien?day=vacation", "BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:1\nSUMMARY:Sommer\nDTSTART;VALUE=DATE:20990803\nEND:VEVENT\nEND:VCALENDAR\n").Want(200)
	p.PutSite("0042", fixtureSite)
	p.PutSite("a", fixtureNodeSite)
	p.Do("POST", "/sites/0042/readings", "time,TV,EZ\n2026-01-01 00:00,61.5,990\n2026-01-02 00:00,95.25,998\n", "Content-Type", "text/csv").Want(200)
	p.Do("POST", "/history/compact", "")
	p.Do("POST", "/sites/0042/readings", "time,TV,EZ\n2026-01-03 00:00,-0.125,5\n", "Content-Type", "text/csv").Want(200)
	p.Do("POST", "/alarms/1/acknowledge", `{"comment": "Fühler getauscht"}`).Want(200)
	p.Command("0042", "SW", "21").Want(200)
	p.Do("PATCH", "/sites/0042/points/TV/parameters?at=2099-01-01", `{"limits": {"alarm_high": 85}}`).Want(200)
	p.Do("PUT", "/sites/0042/schematics/kessel/drawing", `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 60"><circle r="7"/></svg>`, "Content-Type", "image/svg+xml").Want(200)
	p.Do("POST", "/sites/0042/logbook", `{"text": "Brenner gereinigt"}`).Want(201)
	p.Do("POST", "/sites/0042/trend-views", `{"name": "Kessel", "points": ["TV"], "range": "24h"}`).Want(201)
	p.Do("PUT", "/users/nachtschicht", `{"role": "operator", "sites": ["0042"], "password": "`+servertest.Password+`"}`)
	p.Do("PUT", "/notification", `{channels: [{id: sms, webhook: {url: "https://sms.example.org/send", secret: sixteen characters}}]}`).Want(200)
}

func runNodeOf(t *testing.T, centre *process, data, token string) *building {
	t.Helper()
	b := &building{t: t, centre: centre, data: data, token: token}
	b.line = drivertest.NewRelay(t, transport.Socket{Network: transport.TCP, Name: strings.TrimPrefix(centre.Base, "http://")})
	t.Cleanup(func() { b.end(syscall.SIGKILL) })
	b.run()
	servertest.Eventually(t, "the node is on the line", func() bool { return b.status().State == "connected" })
	return b
}

func TestWhatAReleaseHasStoredOpensWhole(t *testing.T) {
	t.Parallel()
	versions, err := os.ReadDir(fixtures)
	if err != nil || len(versions) == 0 {
		t.Fatalf("there is no fixture: %v", err)
	}
	for _, version := range versions {
		dir, err := filepath.Abs(filepath.Join(fixtures, version.Name()))
		must(t, err)
		t.Run(version.Name()+"/database and spools", func(t *testing.T) { openFixture(t, dir) })
		t.Run(version.Name()+"/backup", func(t *testing.T) {
			database := emptyDatabase(t)
			run(t, true, "Restored", "restore", "--database-url", database, "--from", filepath.Join(dir, "backup.lzh"))
			p := start(t, "serve", "--database-url", database)
			wantFixture(t, p)
			p.awaitValue("0042", "SW", 21)
		})
	}
}

func emptyDatabase(t *testing.T) string {
	t.Helper()
	database := pgtest.URL(t)
	db, err := pgx.Connect(t.Context(), database)
	must(t, err)
	_, err = db.Exec(t.Context(), `DROP SCHEMA public, reporting CASCADE; CREATE SCHEMA public`)
	must(t, err)
	must(t, db.Close(t.Context()))
	return database
}

func openFixture(t *testing.T, dir string) {
	t.Helper()
	database, centreData, nodeData := emptyDatabase(t), t.TempDir(), t.TempDir()
	if printed, err := exec.Command("psql", "-qX", "-v", "ON_ERROR_STOP=1", "-f", filepath.Join(dir, "database.sql"), database).CombinedOutput(); err != nil {
		t.Fatalf("psql: %v: %s", err, printed)
	}
	must(t, os.CopyFS(centreData, os.DirFS(filepath.Join(dir, "centre"))))
	must(t, os.CopyFS(nodeData, os.DirFS(filepath.Join(dir, "node"))))
	token, err := os.ReadFile(filepath.Join(dir, "node-token"))
	must(t, err)

	p := launch(t, binary, "serve", "--database-url", database, "--data", centreData)
	wantFixture(t, p)
	p.awaitValue("0042", "SW", 27)
	p.Do("GET", "/overrides", "").Want(200, `"SW"`)
	p.Do("GET", "/sites/0042/programs/LICHT", "").Want(200, `"running":true`)
	p.Do("GET", "/sites/0042/points/SW/commands", "").Want(200, `"value":27`, `"value":21`)
	p.Do("GET", "/alarms?site=0042&open=true", "").Want(200, `"point":"SW"`)
	p.Do("GET", "/audit?q=LICHT", "").Want(200, "admin-token")

	runNodeOf(t, p, nodeData, string(token))
	p.awaitValue("a", "SW", 26)
	p.awaitStored("a", "SW", 26)
	servertest.Eventually(t, "the node's alarm has come", func() bool { return strings.Contains(p.Do("GET", "/alarms?site=a", "").Body, `"point":"SW"`) })
}

// wantFixture checks what fillFixture has put in.
func wantFixture(t *testing.T, p *process) {
	t.Helper()
	for path, texts := range map[string][]string{
		"/sites/0042":                   {"Grundschule Süd", `"unit":3`, `"rollover":1000`, `"at":"05:30"`},
		"/sites/0042/points/TV/history": {`"2026-01-01T00:00:00+01:00","value":61.5`, `"value":95.25`, `"2026-01-03T00:00:00+01:00","value":-0.125`},
		"/sites/0042/points/EZ/consumption?from=2026-01-01&to=2026-01-03&step=day": {`"total":15,`, `"value":8,`, `"value":7,`},
		"/alarms?site=0042":                     {"Fühler getauscht", `"acknowledged_by":"admin-token"`},
		"/calendars":                            {"ferien"},
		"/sites/0042/changes":                   {"2099-01-01T00:00:00+01:00", "85"},
		"/sites/0042/schematics/kessel/drawing": {`r="7"`},
		"/sites/0042/logbook":                   {"Brenner gereinigt"},
		"/sites/0042/trend-views":               {"Kessel"},
		"/notification":                         {"sms.example.org"},
	} {
		p.Do("GET", path, "").Want(200, texts...)
	}
	p.DoRoot("POST", "/login", "name=nachtschicht&password="+strings.ReplaceAll(servertest.Password, " ", "+"), "Content-Type", "application/x-www-form-urlencoded").Want(303)
}

package server_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

const school = `
timezone: UTC
points:
  - {address: SW, kind: setpoint, range: [5, 28], limits: {alarm_high: 25}}
  - {address: T, kind: measurement}
`

func startPair(t *testing.T) (a, b *servertest.Server) {
	t.Helper()
	t.Parallel()
	config := server.Config{DatabaseURL: pgtest.URL(t), Cluster: true}
	return servertest.StartWith(t, config), servertest.StartWith(t, config)
}

func own(s *servertest.Server) []string {
	servers := servertest.Get[centre.System](s.Client, "/system").Servers
	return servers[slices.IndexFunc(servers, func(s cluster.Server) bool { return s.This })].Sites
}

// atOnce checks that a change shows as soon as it is answered. On a machine so slow that the servers have given up
// waiting for each other, it shows later.
func atOnce(t *testing.T, what string, change func(), shows func() bool) {
	t.Helper()
	began := time.Now()
	if change(); time.Since(began) > time.Second {
		servertest.Eventually(t, what, shows)
	} else if !shows() {
		t.Fatalf("not yet: %s", what)
	}
}

func is(s *servertest.Server, site, address string, want float64) func() bool {
	return func() bool {
		p := s.Point(site, address)
		return p.Quality == "good" && *p.Value == want
	}
}

func has(c servertest.Client, path, text string) func() bool {
	return func() bool {
		answer := c.Do("GET", path, "")
		return strings.Contains(fmt.Sprint(answer.Status, answer.Body), text)
	}
}

func putSites(t *testing.T, on, other *servertest.Server, document string, ids ...string) {
	t.Helper()
	for _, id := range ids {
		atOnce(t, "the site runs", func() { on.PutSite(id, document) }, func() bool {
			return slices.Contains(append(own(on), own(other)...), id) && has(other.Client, "/sites/"+id, `"SW"`)()
		})
	}
}

func TestAnyServerOfAClusterServesAnySite(t *testing.T) {
	a, b := startPair(t)
	putSites(t, a, b, school, "x", "y")
	if len(own(a)) != 1 || len(own(b)) != 1 {
		t.Fatalf("the servers run %v and %v", own(a), own(b))
	}
	var paged atomic.Int32
	pager := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); strings.Contains(string(body), "SW") {
			paged.Add(1)
		}
	}))
	defer pager.Close()
	atOnce(t, "the pager is known", func() {
		b.Do("PUT", "/notification", `
channels: [{id: sms, webhook: {url: "`+pager.URL+`", secret: sixteen characters}}]
receivers: [{id: standby, channel: sms, address: "1"}]
rules: [{id: all, notify: [standby]}]`).Want(200)
	}, has(a.Client, "/notification", "standby"))

	value := 10.0
	for _, site := range []string{"x", "y"} {
		for _, pair := range [][2]*servertest.Server{{a, b}, {b, a}} {
			here, there := pair[0], pair[1]
			live := there.Live("site=" + site)
			value++
			atOnce(t, "the command shows", func() { here.Command(site, "SW", fmt.Sprint(value)).Want(200) }, is(there, site, "SW", value))
			live.Until("the command", func(u centre.Update) bool {
				return slices.ContainsFunc(u.Points, func(p centre.Point) bool { return p.Value != nil && *p.Value == value })
			})
			atOnce(t, "the reading shows", func() { here.Feed(site, "T", fmt.Sprintf("2026-01-%.0f", value), value) }, is(there, site, "T", value))
			here.Command(site, "SW", "99").Want(422, "range")
			there.Do("GET", "/sites/"+site+"/points/SW/commands", "").Want(200, fmt.Sprintf(`"value":%v`, value))
		}
	}

	atOnce(t, "the alarm shows", func() { a.Command(own(b)[0], "SW", "27").Want(200) }, func() bool { return len(a.Alarms("open=true")) == 1 })
	servertest.Eventually(t, "the pager is called", func() bool { return paged.Load() > 0 })
	atOnce(t, "the acknowledgement shows", func() {
		a.Do("POST", fmt.Sprintf("/alarms/%d/acknowledge", a.Alarms("open=true")[0].ID), "{}").Want(200)
	}, func() bool { return b.Alarms("open=true")[0].Acknowledged })

	atOnce(t, "the drawing shows", func() {
		a.Do("PUT", "/sites/x/schematics/plan/drawing", `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"/>`, "Content-Type", "image/svg+xml")
	}, has(b.Client, "/sites/x/schematics", `"plan"`))

	viewer := a.As(auth.Viewer, "x")
	viewer.Base = b.Base
	viewer.Do("GET", "/sites/x", "").Want(200)
	atOnce(t, "the token has ended", func() { a.Do("DELETE", "/tokens/1", "").Want(204) }, has(viewer, "/sites/x", "401"))

	a.DoRoot("GET", "/system", "").Want(200, `id="cluster"`, strings.TrimPrefix(b.Base, "http://127.0.0.1"))
	if paged.Load() != 1 {
		t.Errorf("the pager was called %d times", paged.Load())
	}
}

func TestChangesOnSeveralServersAllCount(t *testing.T) {
	a, b := startPair(t)
	const calendar = "BEGIN:VCALENDAR\r\nVERSION:2.0\r\nBEGIN:VEVENT\r\nUID:1\r\nSUMMARY:Ferien\r\nDTSTART;VALUE=DATE:%s\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n"
	a.Do("PUT", "/calendars/ferien?day=vacation", fmt.Sprintf(calendar, "20400102")).Want(200)
	putSites(t, b, a, school+`calendars: [ferien]
programs: [{id: P, base: week, cyclic: true, running: true, steps: [{days: [vacation], at: "05:00", point: SW, value: 7}]}]`, "x", "y")

	// Both servers change one document at the same time.
	done := make(chan struct{})
	patch := func(s *servertest.Server, address string) {
		for i := range 10 {
			s.Do("PATCH", "/sites/x/points/"+address+"/parameters", fmt.Sprintf(`{"limits": {"warning_high": %d}}`, 11+i))
		}
	}
	go func() {
		defer close(done)
		patch(a, "SW")
	}()
	patch(b, "T")
	<-done
	for _, s := range []*servertest.Server{a, b} {
		servertest.Eventually(t, "both changes stand", func() bool { return strings.Count(s.Do("GET", "/sites/x", "").Body, `"warning_high":20`) == 2 })
	}

	soon := url.QueryEscape(time.Now().Add(2 * time.Second).Format(time.RFC3339))
	b.Do("PATCH", "/sites/y/points/T/parameters?at="+soon, `{"limits": {"warning_high": 33}}`)
	servertest.Eventually(t, "the planned change is made", has(b.Client, "/sites/y", `"warning_high":33`))

	next := time.Now().UTC().AddDate(0, 0, 2)
	b.Do("PUT", "/calendars/ferien?day=vacation", fmt.Sprintf(calendar, next.Format("20060102"))).Want(200)
	for _, site := range []string{"x", "y"} {
		servertest.Eventually(t, "the site's server has the new calendar", has(a.Client, "/sites/"+site+"/programs/P", next.Format("2006-01-02")+"T05:00"))
	}

	a.PutSite("y", "points: []")
	atOnce(t, "the site is gone", func() { b.Do("DELETE", "/sites/y", "").Want(204) }, has(a.Client, "/sites/y", "404"))
}

func TestAServerThatStopsHandsItsSitesOver(t *testing.T) {
	a, b := startPair(t)
	putSites(t, a, b, school, "x", "y")
	site := own(a)[0]
	b.Do("POST", "/sites/"+site+"/points/SW/commands", `{"value": 12, "hold": true}`).Want(200)
	live := b.Live("site=" + site)
	a.Stop()
	servertest.Eventually(t, "the other runs both", func() bool { return len(own(b)) == 2 && b.Command(site, "SW", "12").Status == 200 })
	b.Do("GET", "/overrides", "").Want(200, `"SW"`)
	b.Command(site, "SW", "13").Want(200)
	live.Until("the next command", func(u centre.Update) bool {
		return slices.ContainsFunc(u.Points, func(p centre.Point) bool { return p.Quality == "good" && *p.Value == 13 })
	})
	if alarms := b.Alarms(""); len(alarms) != 0 {
		t.Errorf("an orderly stop has raised %v", alarms)
	}
	atOnce(t, "a server that returns shows the site", a.Resume, is(a, site, "SW", 13))
}

func TestANodeMayCallAnyServer(t *testing.T) {
	a, b := startPair(t)
	putSites(t, a, b, school, "x")
	token := servertest.Decode[struct{ Token string }](a.Do("POST", "/sites/x/node", `{"centre": "https://lzh.example.org"}`).Want(201)).Token
	run := func(dir string, to *servertest.Server, log io.Writer) (stop func()) {
		address, _ := url.Parse(to.Base)
		n, err := node.Open(node.Config{DataDir: dir, Site: "x", Centre: address, Token: token, Drivers: drivers.All(), Log: slog.New(slog.NewTextHandler(log, nil))})
		if err != nil {
			t.Fatal(err)
		}
		return drivertest.Go(t, func(ctx context.Context) {
			n.Run(ctx)
			_ = n.Close()
		})
	}
	dir := t.TempDir()
	for i, pair := range [][2]*servertest.Server{{b, a}, {a, b}} {
		called, other := pair[0], pair[1]
		stop := run(dir, called, io.Discard)
		servertest.Eventually(t, "the other server knows of the node", has(other.Client, "/nodes", `"connected"`))
		servertest.Eventually(t, "a command gets through", func() bool { return other.Command("x", "SW", fmt.Sprint(10+i)).Status == 200 })
		servertest.Eventually(t, "it shows", is(other, "x", "SW", float64(10+i)))

		log, err := os.Create(filepath.Join(t.TempDir(), "log"))
		if err != nil {
			t.Fatal(err)
		}
		stopSecond := run(t.TempDir(), other, log)
		servertest.Eventually(t, "a second node is refused", func() bool {
			text, _ := os.ReadFile(log.Name())
			return strings.Contains(string(text), "another node runs this site")
		})
		stopSecond()
		_ = log.Close()
		stop()
		servertest.Eventually(t, "the node is gone", func() bool {
			return has(other.Client, "/nodes", `"cut_off"`)() && other.Point("x", "SW").Quality == "stale"
		})
	}
	b.Do("DELETE", "/sites/x/node", "").Want(204)
	servertest.Eventually(t, "the cluster runs the site again", func() bool { return a.Command("x", "SW", "20").Status == 200 })
}

func TestServersThatWouldClashAreRefused(t *testing.T) {
	t.Parallel()
	refused := func(config server.Config, cause string) {
		t.Helper()
		config.Listen, config.Log = "127.0.0.1:0", slog.New(slog.DiscardHandler)
		if config.DataDir == "" {
			config.DataDir = t.TempDir()
		}
		s, err := server.Open(t.Context(), config)
		if err == nil {
			_ = s.Close()
		}
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	refused(server.Config{Cluster: true}, "--database-url")

	alone := servertest.Start(t)
	member := servertest.StartWith(t, server.Config{DatabaseURL: pgtest.URL(t), Cluster: true})
	shared, copied := member.Config.DatabaseURL, t.TempDir()
	if err := os.CopyFS(copied, os.DirFS(member.Config.DataDir)); err != nil {
		t.Fatal(err)
	}
	done := make(chan struct{})
	for _, attempt := range []func(){ // each waits a few seconds for its lock
		func() {
			refused(server.Config{DatabaseURL: alone.Config.DatabaseURL, Cluster: true}, "start it with --cluster too")
		},
		func() { refused(server.Config{DatabaseURL: shared}, "another lzh is running") },
		func() {
			refused(server.Config{DatabaseURL: shared, Cluster: true, DataDir: copied}, "a copy of this data folder")
		},
	} {
		go func() { attempt(); done <- struct{}{} }()
	}
	for range 3 {
		<-done
	}

	pool, err := postgres.Connect(t.Context(), shared)
	if err != nil {
		t.Fatal(err)
	}
	defer pool.Close()
	if _, err := pool.Exec(t.Context(), `DELETE FROM goose_db_version WHERE version_id = $1`, postgres.SchemaVersion()); err != nil {
		t.Fatal(err)
	}
	refused(server.Config{DatabaseURL: shared, Cluster: true}, "stop all its servers")
}

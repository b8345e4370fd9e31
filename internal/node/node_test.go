package node_test

import (
	"context"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

const quick = "node: true\nlink: {retry: 50ms}\n"

func TestASiteInANodeIsWorkedLikeAnyOther(t *testing.T) {
	r := startRig(t)
	r.PutSite("a", r.document(""))
	r.set(0, 55)
	r.await("SW", point.QualityGood, 0)
	r.Do("POST", "/sites/a/points/SW/commands", `{"value": 21, "hold": true}`).Want(200)
	live := r.Live("site=a")

	r.enrol("programs: [{id: P, script: 'sp_ewarte(A(TV) 70 >) 18 =A(SW.nominal)'}]")
	r.await("TV", point.QualityStale, 55)
	r.run(r.config)
	live.Until("the node", func(u centre.Update) bool { return u.Node == centre.NodeConnected })
	r.set(0, 56)
	live.Until("the new value", func(u centre.Update) bool {
		return slices.ContainsFunc(u.Points, func(p centre.Point) bool { return p.Address == "TV" && p.Value != nil && *p.Value == 56 })
	})
	if n := r.node(); n.Version != "v9.9" || n.LastContact == nil || n.Address != "127.0.0.1" {
		t.Errorf("listed as %+v", n)
	}
	r.until("the node tells of its clock", func() bool { return r.Point("a", "NODE-CLOCK").Value != nil })

	r.Do("GET", "/overrides", "").Want(200, `"address":"SW"`) // from before the node took over
	r.Do("DELETE", "/sites/a/points/SW/override", "").Want(204)
	r.Do("DELETE", "/sites/a/points/SW/override", "").Want(409)
	r.Command("a", "SW", "22").Want(200, `"result":"done"`)
	r.Command("a", "SW", "29").Want(422, `"refusal":"range"`)
	r.As(auth.Viewer, "a").Command("a", "SW", "23").Want(403)
	r.Do("POST", "/sites/a/programs/P/start", "").Want(200, `"running":true`, `"script":"waiting"`)
	r.set(0, 71)
	r.await("SW", point.QualityGood, 18)
	r.awaitHistory("SW", 0, 21, 21, 22, 18)
	if got := r.controller.written(1); got != 3 {
		t.Errorf("%d writes for three commands", got)
	}

	r.Feed("a", "EZ", "2026-01-01", 100)
	r.await("EZ", point.QualityGood, 100)
	r.Do("GET", "/sites/a/devices/ddc/diagnosis", "").Want(200, `"state":"present"`, `"responses"`)
	r.Do("POST", "/sites/a/device-tests", fmt.Sprintf(`{device: {driver: modbus, connect: %q, timeout: 20s}, sources: ["holding:0"]}`, r.controller.connect)).
		Want(200, `"raw":71`)
	r.Do("PATCH", "/sites/a/points/TV/parameters", `{"limits": {"alarm_high": 60}}`).Want(200)
	r.until("the new limit holds", func() bool { return len(r.alarms(record.ConditionHigh)) == 1 })

	// The node hears late that the centre has taken over, and its last word on each point is a gap.
	plug := r.line.Unplug()
	r.Do("DELETE", "/sites/a/node", "").Want(204)
	r.await("SW", point.QualityGood, 18)
	plugged := time.Now()
	plug()
	r.awaitLog("stands by")
	r.until("the centre closes the node's gap", func() bool {
		history := r.History("a", "SW")
		last := history[len(history)-1]
		return last.Quality == point.QualityGood && last.Time.After(plugged)
	})
	r.set(0, 50)
	r.await("TV", point.QualityGood, 50)
	r.until("the centre clears the node's alarm", func() bool { return !r.alarms(record.ConditionHigh)[0].Active })
}

func TestANodeWorksOnWhileItsLineIsCut(t *testing.T) {
	r := startRig(t)
	r.enrol("link: {retry: 50ms, heartbeat: {point: HB, every: 20ms}, watch: {cut_off: CUT, devices_away: AWAY}}\n" +
		"programs: [{id: P, running: true, script: 'sp_ewarte(A(TV) 90 >) 7 =A(SW.nominal)'}]")
	r.controller.locked(func() { r.controller.cells[0] = 1 })
	stop := r.run(r.config)
	r.await("TV", point.QualityGood, 1)
	r.await("CUT", point.QualityGood, 0)

	plug := r.line.Unplug()
	r.await("TV", point.QualityStale, 1)
	r.Command("a", "SW", "20").Want(503, `"refusal":"away"`, "not connected")
	r.Do("POST", "/sites/a/programs/P/stop", "").Want(503)
	r.Feed("a", "EZ", "2026-01-01", 5)
	r.set(0, 2)
	stop()
	stop = r.run(r.config)
	r.set(0, 2)
	before := time.Now().Truncate(time.Millisecond)
	r.set(0, 95)
	after := time.Now()
	r.until("the program switches", func() bool { return r.controller.written(1) > 0 })
	r.set(0, 3)
	beats := r.controller.written(3)
	r.until("the heart beats", func() bool { return r.controller.written(3) > beats+2 })
	r.until("the site has its alarm", func() bool { return len(r.Alarms("site=a&open=true")) == 1 })
	r.Stop()
	r.Resume()
	if n := r.node(); n.State != centre.NodeCutOff || n.Version != "v9.9" {
		t.Errorf("after the centre's restart it is listed as %+v", n)
	}

	plug()
	r.awaitHistory("TV", 1, 2, 2, 95, 3)
	r.await("EZ", point.QualityGood, 5)
	r.await("AWAY", point.QualityGood, 0)
	r.awaitHistory("CUT", 0, 1, 0)
	high, lost := r.alarms(record.ConditionHigh), r.alarms(record.ConditionNodeLost)
	if len(high) != 1 || high[0].Count != 1 || high[0].Active || high[0].RaisedAt.Before(before) || high[0].RaisedAt.After(after) {
		t.Errorf("the limit's alarms are %+v; it was passed from %v to %v", high, before, after)
	}
	if len(lost) != 1 || lost[0].Count != 1 || lost[0].Active {
		t.Errorf("the site's alarms are %+v", lost)
	}
	if got := r.controller.written(1); got != 1 {
		t.Errorf("%d writes, and only the program's should have been sent", got)
	}
	r.Do("GET", "/sites/a/points/HB/commands", "").Want(200, `"commands":[]`)

	// A data folder that is put back from a copy gives out numbers that the centre has seen.
	stop()
	restored := r.config
	restored.DataDir = t.TempDir()
	if err := os.CopyFS(restored.DataDir, os.DirFS(r.config.DataDir)); err != nil {
		t.Fatal(err)
	}
	stop = r.run(r.config)
	r.set(0, 3)
	r.set(0, 4)
	r.awaitHistory("TV", 1, 2, 2, 95, 3, 3, 4)
	stop()
	r.run(restored)
	r.awaitHistory("TV", 1, 2, 2, 95, 3, 3, 4, 4)
}

func TestBetweenTwoCallsOnlyWhatIsUrgentLeaves(t *testing.T) {
	r := startRig(t)
	r.enrol("link: {cycle: 1h, buffer_limit: 40, watch: {cut_off: CUT}}")
	r.run(r.config)
	r.awaitState(centre.NodeResting)
	if next := time.Until(*r.node().NextCall); next < 55*time.Minute || next > time.Hour {
		t.Errorf("the next call is in %v", next)
	}
	r.set(4, 0)
	r.set(0, 1)
	r.set(4, 7) // reports at once
	r.awaitHistory("SO", 0, 7)
	r.awaitState(centre.NodeResting)
	r.Command("a", "SW", "20").Want(503)

	rested := *r.node().LastContact
	r.set(0, 2)
	r.set(0, 3)
	if n := r.node(); !n.LastContact.Equal(rested) {
		t.Errorf("buffered values have made it call at %v", n.LastContact)
	}
	for value := range uint16(40) {
		r.set(0, 4+value)
	}
	r.until("the buffer's limit makes it call", func() bool { return len(r.History("a", "TV")) >= 30 })
	if lost := r.alarms(record.ConditionNodeLost); len(lost) > 0 && lost[0].Active {
		t.Errorf("a node that rests has the alarm %+v", lost)
	}
}

func TestTheGuardServiceIsToldWithoutTheCentreAndOnlyOnce(t *testing.T) {
	r := startRig(t)
	var mu sync.Mutex
	var heard []string
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var body struct{ Receiver, Kind, Subject string }
		_ = json.NewDecoder(request.Body).Decode(&body)
		if body.Receiver == "busy" || request.Header.Get("Lzh-Signature") == "" {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		mu.Lock()
		defer mu.Unlock()
		heard = append(heard, body.Receiver+" "+body.Kind+" "+fmt.Sprint(strings.Contains(body.Subject, "Brandmelder")))
	}))
	t.Cleanup(service.Close)
	awaitHeard := func(want ...string) {
		t.Helper()
		r.until(fmt.Sprint("the service hears ", want), func() bool { mu.Lock(); defer mu.Unlock(); return slices.Equal(heard, want) })
	}
	r.enrol("link: {retry: 50ms, guard: {danger: [busy, guard]}}")
	r.run(r.config)
	r.await("BM", point.QualityGood, 0)
	if problem := r.node().Problem; !strings.Contains(problem, "busy or guard") {
		t.Errorf("the problem is %q", problem)
	}
	r.set(2, 1)
	r.until("the node raises an alarm", func() bool { return len(r.alarms(record.ConditionGuardLost)) == 1 })

	r.Do("PUT", "/notification", fmt.Sprintf(`
channels: [{id: hook, webhook: {url: %q, secret: sixteen-letters-or-more}}]
receivers: [{id: busy, channel: hook, guard: true}, {id: guard, channel: hook, guard: true}, {id: office, channel: hook}]`, service.URL)).Want(200)
	awaitHeard("guard alarm true")
	r.until("that alarm is cleared", func() bool { return !r.alarms(record.ConditionGuardLost)[0].Active })

	plug := r.line.Unplug()
	r.set(2, 0)
	r.set(2, 1)
	awaitHeard("guard alarm true", "guard clear true", "guard alarm true")
	plug()
	r.Do("PUT", "/notification", fmt.Sprintf(`
channels: [{id: hook, webhook: {url: %q, secret: sixteen-letters-or-more}}]
receivers: [{id: guard, channel: hook, guard: true}, {id: office, channel: hook}]
rules: [{id: safety, classes: [danger], notify: [guard, office]}]`, service.URL)).Want(200)
	awaitHeard("guard alarm true", "guard clear true", "guard alarm true", "office alarm true")
	if outbox := r.Do("GET", "/notification/outbox", "").Want(200, `"office"`).Body; strings.Contains(outbox, `"receiver":"guard"`) {
		t.Errorf("the centre tells the guard again: %s", outbox)
	}
}

func TestANodeGetsOnlyItsOwnSite(t *testing.T) {
	r := startRig(t)
	r.enrol("link: {retry: 50ms}")
	r.PutSite("b", quick)
	try := func(words string, change func(*node.Config)) {
		t.Helper()
		config := r.config
		config.DataDir = t.TempDir()
		change(&config)
		stop := r.run(config)
		r.awaitLog(words)
		stop()
	}
	try("no rights at this site", func(c *node.Config) { c.Site = "b" })
	try("needs the role node", func(c *node.Config) { c.Token = servertest.AdminToken })

	base, _ := url.Parse(r.Base)
	proxy := httptest.NewTLSServer(httputil.NewSingleHostReverseProxy(base))
	t.Cleanup(proxy.Close)
	r.config.Centre, _ = url.Parse(proxy.URL)
	try("certificate", func(*node.Config) {})
	r.config.Trust = x509.NewCertPool()
	r.config.Trust.AddCert(proxy.Certificate())
	stop := r.run(r.config)
	r.await("TV", point.QualityGood, 0)
	try("another node runs this site", func(*node.Config) {})

	r.enrol("link: {retry: 50ms}")
	r.awaitLog("401 Unauthorized")
	stop()
	other := r.config
	other.Site = "b"
	if _, err := node.Open(other); err == nil || !strings.Contains(err.Error(), "holds the data of site a") {
		t.Errorf("another site in the same folder: %v", err)
	}

	second := servertest.StartWith(t, server.Config{Prepare: func(ctx context.Context, pool *pgxpool.Pool) error {
		_, err := pool.Exec(ctx, `UPDATE installation SET id = gen_random_uuid()`) // all tests' databases are copies of one
		return err
	}})
	second.PutSite("a", r.document(quick))
	try("belongs to another site or centre", func(c *node.Config) {
		c.DataDir, c.Token = r.config.DataDir, second.As(auth.Node, "a").Token
		c.Centre, _ = url.Parse(second.Base)
	})
	if got := second.History("a", "TV"); len(got) > 0 {
		t.Errorf("the other centre has taken %v", got)
	}
	r.Do("POST", "/sites/a/node", `{"centre": "http://192.0.2.1"}`).Want(422, "loopback")
	r.Do("PUT", "/sites/b", quick+"programs: [{id: P, script: '1 =D(a:SW.nominal)'}]").Want(422, "cannot reach another site")
}

func TestAddressesAreTriedInTurn(t *testing.T) {
	r := startRig(t)
	first, second := drivertest.NewRelay(t, r.line.Socket), drivertest.NewRelay(t, r.line.Socket)
	first.Unplug()
	used := make(chan struct{})
	use := sync.OnceFunc(func() { close(used) })
	second.Set(func(b []byte, _ bool) []byte { use(); return b })
	r.enrol(fmt.Sprintf("link: {retry: 50ms, addresses: ['http://%s', 'http://%s']}", first.Socket.Name, second.Socket.Name))
	r.run(r.config)
	r.awaitState(centre.NodeConnected)
	r.line.Cut()
	select {
	case <-used:
	case <-time.After(drivertest.Patience):
		t.Fatal("the second address is not tried")
	}
	second.Unplug()
	r.set(0, 9)
	r.await("TV", point.QualityGood, 9) // through the address that it was started with
}

func TestANodeWithoutACentreKeepsItsState(t *testing.T) {
	r := startRig(t)
	r.config.Centre = nil
	r.config.Document = []byte(r.document(`  - {address: N, kind: counter, calculate: {starts: BM}}
programs: [{id: P, running: true, script: 'sp_ewarte(A(N) 2 >=) 9 =A(SW.nominal)'}]`))
	stop := r.run(r.config)
	for _, state := range []uint16{0, 1, 0} {
		r.set(2, state)
	}
	stop()
	r.run(r.config)
	r.set(2, 0)
	r.set(2, 1)
	r.until("the second start, counted across the restart, switches", func() bool { return r.controller.written(1) == 1 })
}

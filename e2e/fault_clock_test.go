package e2e

import (
	encoding "encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// steppedClock is the wall clock of one lzh; see testdata/steppedclock.
type steppedClock struct {
	t    *testing.T
	file *os.File
}

// buildStepped links lzh with a wall clock that the test sets.
func buildStepped(t *testing.T) (path string, clock steppedClock) {
	t.Helper()
	if runtime.GOARCH != "amd64" {
		t.Skip("the clock can be stepped only on amd64")
	}
	dir := t.TempDir()
	added, err := filepath.Abs("../cmd/lzh/stepped.go")
	must(t, err)
	path, source, overlay := filepath.Join(dir, "lzh"), filepath.Join(dir, "stepped.go"), filepath.Join(dir, "overlay.json")
	must(t, os.WriteFile(source, []byte(`package main; import _ "github.com/lzh-scada/lzh/e2e/testdata/steppedclock"`), 0o600))
	replace, _ := json.Marshal(map[string]map[string]string{"Replace": {added: source}})
	must(t, os.WriteFile(overlay, replace, 0o600))
	build := exec.Command("go", "build", "-overlay", overlay, "-ldflags=-s", "-o", path, "../cmd/lzh")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	file, err := os.Create(filepath.Join(dir, "offset"))
	must(t, err)
	t.Cleanup(func() { _ = file.Close() })
	return path, steppedClock{t, file}
}

// set has the clock run on from a time, or up to a second before it.
func (c steppedClock) set(to time.Time) {
	c.t.Helper()
	_, err := c.file.WriteAt(encoding.LittleEndian.AppendUint64(nil, uint64(to.Unix()-time.Now().Unix()-1)), 0)
	must(c.t, err)
}

// awaitClock waits until lzh's answers are dated at a time, or up to ten minutes after it.
func (d *drill) awaitClock(at time.Time) {
	d.t.Helper()
	servertest.Eventually(d.t, fmt.Sprint("lzh's clock shows ", at), func() bool {
		now, err := http.ParseTime(d.DoRoot("GET", "/healthz", "").Header.Get("Date"))
		return err == nil && !now.Before(at) && now.Sub(at) < 10*time.Minute
	})
}

const noonProgram = `
programs:
  - id: NOON
    base: day
    cyclic: true
    running: true
    steps: [{at: "06:00", point: AUX, value: 6}, {at: "12:00", point: AUX, value: 12}]`

func drillClock(t *testing.T) { //nolint:thelper // it is a test
	stepped, clock := buildStepped(t)
	noon := time.Now().UTC().Truncate(24 * time.Hour).Add(12 * time.Hour)
	clock.set(noon.Add(-time.Hour))
	_, url := newCable(t)
	d := startDrill(t, launch(t, "env", "STEPPED_CLOCK="+clock.file.Name(), stepped, "serve", "--database-url", url, "--data", t.TempDir()), noonProgram)
	paged := d.startPager()
	login := d.DoRoot("POST", "/login", "name=admin&password="+d.output.printed("Password:"), "Content-Type", "application/x-www-form-urlencoded").Want(303)
	session, err := http.ParseSetCookie(login.Header.Get("Set-Cookie"))
	must(t, err)
	step := func(what string, to time.Duration) {
		t.Helper()
		clock.set(noon.Add(to))
		d.awaitClock(noon.Add(to + 2*time.Second))
		d.work("with the clock " + what) // of which each alarm waits out a delay
		servertest.Client{TB: t, Base: d.Base}.DoRoot("GET", "/system", "", "Cookie", session.Name+"="+session.Value).Want(200)
	}
	d.awaitValue("a", "AUX", 6)
	d.Do("PATCH", "/sites/a/points/AUX/parameters?at="+noon.Format(time.RFC3339), `{"limits": {"alarm_high": 55}}`).Want(200, `"outcome":"waiting"`)

	step("forward to noon", -time.Second)
	d.awaitValue("a", "AUX", 12)
	servertest.Eventually(t, "the change is made", func() bool {
		return servertest.Get[struct{ Changes []centre.Change }](d.Client, "/sites/a/changes").Changes[0].Outcome == "applied"
	})
	revisions := d.Do("GET", "/sites/a/revisions", "").Want(200).Body
	step("forward by half an hour", 30*time.Minute)
	step("back to before noon", -time.Second)

	clock.set(noon.Add(-time.Hour))
	d.stopInOrder()
	d.work("after a start with the clock set back")
	d.handleNewAlarm(paged)
	step("right again", 31*time.Minute)

	if lost := d.count(allowance{gaps: 4}); lost > 1 { // a leap forward may open a gap, and the stop break off a poll
		t.Errorf("%d values are lost", lost)
	}
	written := d.plant.written()
	if six, twelve := written[write{spareRegister, 6}], written[write{spareRegister, 12}]; len(six) != 1 || len(twelve) != 1 {
		t.Errorf("the step of 06:00 has run %d times, and that of noon %d times", len(six), len(twelve))
	}
	if now := d.Do("GET", "/sites/a/revisions", "").Want(200).Body; now != revisions {
		t.Errorf("the revisions were %s, and are %s", revisions, now)
	}
}

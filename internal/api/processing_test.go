package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestParametersChangeWhileRunningAndStay(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TV", "2026-01-01", 70)
	path := "/sites/a/points/TV/parameters"
	s.Do("PATCH", path, `{"limits": {"warning_high": null, "alarm_high": 60}, "log": {"limits": true}}`).Want(200, `"outcome":"applied"`)
	if alarms := s.Alarms("open=true"); len(alarms) != 1 || alarms[0].Severity != "alarm" {
		t.Errorf("with the limit lowered: %+v", alarms)
	}
	s.Do("GET", "/sites/a/log?point=TV", "").Want(200, "alarm_high 60 °C")
	for patch, field := range map[string]string{
		`{"limits": {"warning_high": 70}}`: "limits.alarm_high", `{"alarm": {"delay": "-5s"}}`: "alarm.delay",
		`{"source": "x"}`: "source", `{"flicker": {"max_count": 3}}`: "flicker", `{"store": {"reduce": "mean"}}`: "store.cycle",
	} {
		s.Do("PATCH", path, patch).Want(422, `"location":"`+field+`"`)
	}
	s.Stop()
	s.Resume()
	s.Do("GET", path, "").Want(200, `{"limits":{"alarm_high":60},"log":{"limits":true}}`)
}

func TestAReadOnlyLimitChangesOnlyWithTheDocument(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", "points: [{address: T, kind: measurement, limits: {alarm_high: 90}, read_only: [alarm_high]}]")
	s.Do("PATCH", "/sites/a/points/T/parameters", `{"limits": null}`).Want(422, "read-only")
	s.Do("PATCH", "/sites/a/points/T/parameters", `{"limits": {"warning_high": 80}}`).Want(200)
}

func TestAPlannedChangeWaitsForItsTimeThroughARestart(t *testing.T) {
	s := startSchool(t)
	path, soon := "/sites/a/points/TV/parameters", url.QueryEscape(time.Now().Add(3*time.Second).Format(time.RFC3339Nano))
	s.Do("PATCH", path+"?at=2020-01-01", `{"hidden": true}`).Want(422, "has passed")
	s.Do("PATCH", path+"?at=2100-01-01", `{"hidden": true}`).Want(200, `"outcome":"waiting"`, `"activate_at":"2100-01-01T00:00:00+01:00"`)
	s.Do("PATCH", path+"?at=2100-01-01", `{"mask": 9}`).Want(422)
	s.Do("PATCH", path+"?at="+soon, `{"mask": 2}`).Want(200)
	s.Stop()
	s.Resume()
	servertest.Eventually(t, "the change is applied", func() bool { return s.Point("a", "TV").Mask == 2 })
	s.Do("DELETE", "/sites/a/changes/1", "").Want(204)
	s.Do("GET", "/sites/a/changes?subject=TV", "").Want(200, `"outcome":"cancelled","detail":"admin-token"`)
	if s.Point("a", "TV").Hidden {
		t.Error("the change for the year 2100 is applied")
	}
}

func TestOverridesAreListedKeptAndReleased(t *testing.T) {
	s := startSchool(t)
	operator, commands := s.As("operator", "a"), "/sites/a/points/SW/commands"
	operator.Do("POST", commands, `{"value": 20, "until": "2020-01-01"}`).Want(422, "passed")
	operator.Do("POST", commands, `{"value": 20, "priority": 2}`).Want(403, "priority")
	operator.Do("POST", commands, `{"value": 20, "until": "2100-01-01T06:00"}`).Want(200, `"action":"hold"`)
	s.Stop()
	s.Resume()
	s.Do("GET", "/overrides", "").Want(200, `"address":"SW"`, `"override":{"by":"operator"`, `"until":"2100-01-01T06:00:00+01:00"`)

	s.Do("PATCH", "/sites/a/points/SW/parameters", `{"access": {"priority": 2}}`).Want(200)
	operator.Command("a", "SW", "21").Want(403, "priority 2")
	operator.Do("DELETE", "/sites/a/points/SW/override", "").Want(403)
	s.Do("DELETE", "/sites/a/points/SW/override", "").Want(204)
	s.Do("GET", "/overrides", "").Want(200, `{"points":[]}`)
	s.Do("GET", commands, "").Want(200, `"action":"release"`)
}

func TestALateReadingClosesTheGapThatItsSilenceShowed(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", "points: [{address: T, kind: measurement, stale_after: 1h}]")
	history := func() string {
		return s.Do("GET", "/sites/a/points/T/history?format=csv&to=2026-01-01T04:00", "").Want(200).Body
	}
	s.Feed("a", "T", "2026-01-01T00:00", 1)
	s.Feed("a", "T", "2026-01-01T02:00", 3)
	if got := history(); strings.Count(got, "stale") != 2 || !strings.Contains(got, "T01:00:00+01:00,,stale") {
		t.Errorf("with a reading missing:\n%s", got)
	}
	s.Feed("a", "T", "2026-01-01T01:00", 2)
	if got := history(); strings.Count(got, "stale") != 1 || !strings.Contains(got, "T01:00:00+01:00,2,good") {
		t.Errorf("with it delivered:\n%s", got)
	}
	s.Do("GET", "/sites/a/points/T/history?from=2026-01-01T03:00&to=2026-01-01T04:00&step=1h", "").Want(200, `"last":{"time":"2026-01-01T03:00:00+01:00","value":null,"quality":"stale"}`)
	servertest.Eventually(t, "the point is stale", func() bool { return s.Point("a", "T").Quality == "stale" })
}

func TestWhatWouldFalsifyStoredFiguresIsRefused(t *testing.T) {
	s := startSchool(t)
	s.PutSite("a", strings.Replace(school, "kWh", "MWh", 1)) // there are no readings yet
	s.Feed("a", "EZ", "2026-01-01", 7)
	s.Do("PUT", "/sites/a", school).Want(422, "EZ has readings")
	s.Do("PATCH", "/sites/a/points/EZ/parameters", `{"scale": [0, 1.5]}`).Want(422, "EZ has readings")
	s.Do("POST", "/sites/a/readings", "time,SW\n2026-01-01,99").Want(422, "outside the range")
	s.Do("PUT", "/sites/b", "points: [{address: A, kind: counter, rollover: 100.000, limits: {alarm_high: }}]").Want(422, "thousands", "missing")
	s.Do("PUT", "/sites/b", "points: [{address: A, kind: measurement, calculate: {formula: B}}, {address: B, kind: measurement, calculate: {max: [A]}}]").
		Want(422, "cycle: A → B → A")
}

func TestADocumentThatCouldNotBeReadBackIsRefused(t *testing.T) {
	s := servertest.Start(t)
	document := "points:\n- &p {address: P, kind: signal, alarm: {instruction: " + strings.Repeat("<", 2000) + "}}\n"
	for i := range 3000 { // each is six times as long in JSON
		document += fmt.Sprintf("- {<<: *p, address: P%d}\n", i)
	}
	s.Do("PUT", "/sites/a", document).Want(422, "written out in full")
}

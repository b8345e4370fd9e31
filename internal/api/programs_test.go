package api_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func awaitValue(t *testing.T, s *servertest.Server, site, address string, want float64) {
	t.Helper()
	servertest.Eventually(t, fmt.Sprint(address, " is ", want), func() bool {
		value := s.Point(site, address).Value
		return value != nil && *value == want
	})
}

func TestAProgramSwitchesAnIndependentDeviceAndYieldsToAnOverride(t *testing.T) {
	device, s := peer.StartModbus(t, peer.TCP), servertest.Start(t)
	s.PutSite("a", fmt.Sprintf(`
devices: [{id: plc, driver: modbus, connect: %q, poll: 50ms, timeout: 5s}]
points: [{address: SW, kind: setpoint, device: plc, source: "holding:0", scale: [0, 0.1]}]
programs: [{id: P, running: true, cyclic: true, steps: [{at: "03:00", days: [02-29], point: SW, value: 21.54}]}]`, device.Connect))
	awaitValue(t, s, "a", "SW", 21.5)
	s.Do("GET", "/sites/a/points/SW", "").Want(200, `"set_by":{"name":"P","program":true`, `-02-29T03:00:00+01:00","program":"P"`)

	s.Do("POST", "/sites/a/points/SW/commands", `{"value": 25, "hold": true}`).Want(200)
	s.Stop()
	s.Resume()
	awaitValue(t, s, "a", "SW", 25)
	s.Do("DELETE", "/sites/a/points/SW/override", "").Want(204)
	servertest.Eventually(t, "the device has the program's value", func() bool { return device.Get(peer.Holding, 0, 1)[0] == 215 })
}

func TestProgramsHaveVersionsAndActivationTimes(t *testing.T) {
	s := startSchool(t)
	const path = "/sites/a/programs/HEAT"
	version := func(value int) string {
		return fmt.Sprintf("running: true\nscript: |\n  sp_ewarte(A(TV) 50 >)\n  %d =A(SW.nominal) sp_printf(\"done\")\n  sp_ewarte(A(TV) 0 <)", value)
	}
	s.Do("PUT", path, "script: \"1 =H(1)\\n A(TW) +\"\nsteps: [{at: '25:00', point: TV, value: 1}]").
		Want(422, `"location":"script","within":{"line":2,"column":2}`, `"within":{"line":2,"column":8}`, `"location":"steps[0].at"`, `"location":"steps[0].point"`)
	s.As(auth.Engineer, "a").Do("PUT", path, version(18)).Want(200)
	s.Do("GET", path, "").Want(200, `"running":true`, `"script":"waiting","line":1`)
	s.Feed("a", "TV", "2026-01-01", 60)
	s.Do("GET", path, "").Want(200, `"line":3`)
	s.Do("GET", "/sites/a/log?program=HEAT", "").Want(200, `"text":"done"`)

	s.Do("PUT", path+"?at="+url.QueryEscape(time.Now().Add(time.Second).Format(time.RFC3339Nano)), version(19)).Want(200)
	awaitValue(t, s, "a", "SW", 19)
	s.Do("POST", path+"/stop", "").Want(200, `"running":false`, `"by":"admin-token"`)
	s.Stop()
	s.Resume()
	s.Do("GET", path, "").Want(200, `"running":false`)
	s.Do("DELETE", path, "").Want(200)
	versions := servertest.Get[struct {
		Versions []struct {
			SavedBy string `json:"saved_by"`
			Program *struct{ Script string }
		}
	}](s.Client, path+"/versions").Versions
	if len(versions) != 3 || versions[0].Program != nil || versions[2].SavedBy != "engineer" {
		t.Errorf("the versions are %+v", versions)
	}
}

func TestAScriptReachesAnotherSiteOnlyOnItsAuthorsRights(t *testing.T) {
	s := startSchool(t)
	s.PutSite("b", school)
	const script = "running: true\nscript: 'sp_ewarte(D(b:TV) 50 >) D(b:TV) 4 / =D(b:SW.nominal) 99 =D(b:SW.nominal)'"
	local := s.As(auth.Engineer, "a")
	local.Do("PUT", "/sites/a/programs/FAR", script).Want(422, "no rights at site")
	local.Do("PUT", "/sites/a", school+"\nplants: []").Want(200)
	s.As(auth.Engineer, "a", "b").Do("PUT", "/sites/a/programs/FAR", script).Want(200)
	local.PutSite("a", s.Do("GET", "/sites/a", "").Body)

	s.Feed("b", "TV", "2026-01-01", 60)
	awaitValue(t, s, "b", "SW", 15)
	s.Do("GET", "/sites/b/points/SW", "").Want(200, `"name":"a:FAR"`)
	servertest.Eventually(t, "the refused write raises an alarm", func() bool {
		return servertest.Get[centre.Program](s.Client, "/sites/a/programs/FAR").Failure != "" && len(s.Alarms("site=a&open=true")) == 1
	})
}

func TestADryRunUsesHistoryAndSwitchesNothing(t *testing.T) {
	s := startSchool(t)
	s.Do("POST", "/sites/a/readings", "time,TV\n2026-01-01 00:00,20\n2026-01-06 09:00,86").Want(200)
	draft := `program: {id: NEW, script: 'sp_ewarte(A(TV) 85 >) 18 =A(SW.nominal)'}` + "\nfrom: 2026-01-05\n"
	s.Do("POST", "/sites/a/dry-run", draft).Want(200, `{"commands":[{"time":"2026-01-06T09:00:00+01:00","point":"SW","value":18,"program":"NEW"}]`)
	s.Do("POST", "/sites/a/dry-run", draft+`inputs: "time,TV\n2026-01-07 10:00,90"`).Want(200, `"time":"2026-01-07T10:00:00+01:00"`)
	if p := s.Point("a", "SW"); p.Value != nil {
		t.Errorf("the dry run set %v", *p.Value)
	}
	s.Do("GET", "/sites/a/programs/NEW", "").Want(404)
}

func TestAnOperatorEditsTheCalendar(t *testing.T) {
	s := startSchool(t)
	operator := s.As(auth.Operator, "a")
	booking := `{from: "2020-01-01T09:00", to: "2100-01-01T14:00", point: SB, value: EIN`
	operator.Do("POST", "/sites/a/calendar/add", booking+"}").Want(422, "for good")
	operator.Do("POST", "/sites/a/calendar/add", booking+", then: AUS}").Want(204)
	awaitValue(t, s, "a", "SB", 1)
	operator.Do("POST", "/sites/a/calendar/remove", booking+", then: AUS}").Want(204)
	awaitValue(t, s, "a", "SB", 0)
	s.Do("GET", "/sites/a/calendar?from=2027-01-01&to=2027-01-02", "").Want(200, `"days":[{"date":"2027-01-01","code":"s2","workday":false`)
}

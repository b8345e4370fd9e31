package web_test

import (
	"net/url"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const school = `
name: Schule
points:
  - {address: TV, kind: measurement, text: Vorlauf, unit: °C, limits: {warning_high: 80, alarm_high: 90}}
  - {address: TA, kind: measurement, text: Außen, unit: °C, stale_after: 1h}
  - {address: SB, kind: switch, text: Pumpe, states: [AUS, EIN], local: HAND}
  - {address: HAND, kind: signal}
  - {address: BM, kind: signal, text: Pumpe Betrieb}
  - {address: SM, kind: signal, text: Pumpe Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]}}
  - {address: ST, kind: measurement, text: Klappe, unit: "%"}
  - {address: SW, kind: setpoint, text: Sollwert, unit: °C, range: [5, 28]}
  - {address: EZ, kind: counter, text: Strom, unit: kWh}
`

const plant = `
size: [600, 200]
lines: [{medium: heating_flow, path: [[0, 100], [600, 100]], flow: [BM], through: [ST]}]
elements:
  - {symbol: pump, at: [100, 100], points: {running: BM, fault: SM, command: SB}}
  - {symbol: damper, at: [200, 100], points: {position: ST}}
values: [{point: TV, at: [300, 50]}, {point: TA, at: [450, 50]}]
`

// rig is a server with the school as site "a" and the operator anna.
type rig struct {
	*servertest.Server
	fed time.Time
}

func startSchool(t *testing.T) *rig {
	t.Helper()
	t.Parallel()
	s := servertest.Start(t)
	s.PutSite("a", school)
	s.Do("PUT", "/sites/a/schematics/plant", plant).Want(200)
	s.AddUser("anna", auth.Operator, auth.AllSites)
	return &rig{Server: s}
}

// set gives a point of the school a value as of now, and later than any before.
func (r *rig) set(address string, value float64) {
	r.TB.Helper()
	r.fed = time.UnixMilli(max(time.Now().UnixMilli(), r.fed.UnixMilli()+1))
	r.Feed("a", address, r.fed.Format(time.RFC3339Nano), value)
}

// browse returns a browser in which anna has a live page open.
func (r *rig) browse(path string) *browsertest.Browser {
	r.TB.Helper()
	b := browsertest.Start(r.TB, r.Base)
	b.Login("anna", servertest.Password)
	b.Open(path)
	b.WaitConnection("live")
	return b
}

func speakGerman(b *browsertest.Browser) {
	b.Click("#user-button")
	b.Click("[name=language][value=de]")
	b.Wait("html[lang=de][data-connection=live]")
}

// post sends a form as a browser does. The headers are pairs of name and value.
func (r *rig) post(path string, form url.Values, headers ...string) servertest.Response {
	r.TB.Helper()
	return r.nobody().DoRoot("POST", path, form.Encode(), append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}

func (r *rig) nobody() servertest.Client { return servertest.Client{TB: r.TB, Base: r.Base} }

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

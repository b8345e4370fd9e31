package api_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const school = `
name: Schule
programs: [{id: P}]
calendar: [{from: 2027-01-01, day: s2}]
points:
  - {address: TV, kind: measurement, text: Vorlauf, unit: °C, limits: {warning_high: 80, alarm_high: 90}}
  - {address: SB, kind: switch, text: "=Licht", states: 45, local: HAND}
  - {address: HAND, kind: signal}
  - {address: SW, kind: setpoint, unit: °C, range: [5, 28]}
  - {address: EZ, kind: counter, unit: kWh, meter: {medium: electricity}}
  - {address: "Zähler 50%", kind: counter, unit: m³, rollover: 838860.8}
`

// startSchool runs a server that has the school as site "a".
func startSchool(t *testing.T) *servertest.Server {
	t.Helper()
	s := servertest.Start(t)
	s.PutSite("a", school)
	return s
}

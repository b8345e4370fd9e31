package bdk3_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	gateway "github.com/lzh-scada/lzh/internal/gateway/bdk3"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
)

const outstation = `
points:
  - {address: TV, kind: measurement}
  - {address: EZ, kind: counter}
  - {address: Q0, kind: switch}
  - {address: SK, kind: measurement}
  - {address: SM, kind: signal}
  - {address: STOP, kind: signal}
gateways:
  - {protocol: bdk3, listen: "tcp://127.0.0.1:0", writable: %t, options: {seb: 2, ust: 5, startup_delay: 0s, window: 0s, timeout: 30s, character_timeout: 30s},
     points: {TV: "mv16:40:factor=10", EZ: "active:1.sum", Q0: "evm:12.1, impulse:12.1", SK: "evm:12.1:criteria", SM: "eim:12.3", STOP: block}}
`

const master = `
devices: [{id: ust, driver: bdk3, connect: %q, timeout: 30s, options: {seb: 2, ust: 5, numbering: vector, character_timeout: 30s}}]
points:
  - {address: TV, kind: measurement, device: ust, source: "mv16:40", scale: [0, 0.1]}
  - {address: EZ, kind: counter, device: ust, source: "active:1.sum"}
  - {address: Q0, kind: switch, device: ust, source: "evm:12.0", target: "impulse:12.0"}
  - {address: EVENT, kind: measurement, device: ust, source: "evm:12.0:event"}
  - {address: SK, kind: measurement, device: ust, source: "evm:12.0:criteria"}
  - {address: TIME, kind: measurement, device: ust, source: "evm:12.0:runtime"}
  - {address: SM, kind: signal, device: ust, source: "eim:12.2"}
`

func start(t *testing.T, writable bool) (below, above *runnertest.Site) {
	t.Helper()
	below = runnertest.Start(t, fmt.Sprintf(outstation, writable))
	for address, value := range map[string]float64{"TV": -21.3, "EZ": 123456, "SM": 1} {
		below.Set(address, value)
	}
	below.Send("Q0", 0)
	above = runnertest.Start(t, fmt.Sprintf(master, below.Serving(0)))
	above.Await("TV", -21.3)
	above.Await("SM", 1)
	return below, above
}

func TestASiteShowsAtAMaster(t *testing.T) {
	t.Parallel()
	below, above := start(t, true)
	above.Await("EZ", 123456)
	for range 2 { // the second changes nothing, and is answered all the same
		if result := above.Send("Q0", 1); result.Result != record.ResultDone {
			t.Fatalf("%+v", result)
		}
	}
	below.Await("Q0", 1)
	above.Await("EVENT", 3)

	below.Set("SK", 0x44)
	below.Send("Q0", 0)
	for address, value := range map[string]float64{"Q0": 0, "EVENT": 5, "SK": 0x44, "TIME": 200} {
		above.Await(address, value)
	}

	below.Set("STOP", 1)
	below.Set("SM", 0)
	at := below.Await("SM", 0).Time
	below.SetSample("SM", point.Sample{Value: point.NoValue(), Status: point.SensorFault})
	below.Set("STOP", 0)
	drivertest.Eventually(t, "both old messages, the first with its own time", func() bool {
		var old, faulty bool
		for _, r := range above.Records() {
			samples, _ := batch.Decode(nil, r.Values) // other records have none
			for _, s := range samples {
				old, faulty = old || s.Time == at && s.Value == 0, faulty || s.Status.Has(point.SensorFault)
			}
		}
		return old && faulty
	})
}

func TestARefusalComesBackAsAnEvent(t *testing.T) {
	t.Parallel()
	_, above := start(t, false)
	if result := above.Send("Q0", 1); result.Result == record.ResultDone || !strings.Contains(result.Detail, "command refused") {
		t.Errorf("%+v", result)
	}
}

func TestMistakes(t *testing.T) {
	t.Parallel()
	for place, want := range map[string]string{
		"dom:1.1": "place of A too", "eim:1.2": "shares a bit", "impulse:1.1": "no command for a signal", "eim:2.1,eim:2.2": "one place", "dom:2.1:event": "only the criteria",
	} {
		states := []string{"AUS", "EIN"}
		points := []driver.Offered{{Address: "A", States: states, Place: "dom:1.1"}, {Address: "B", Kind: point.Signal, States: states, Place: place}}
		if _, err := gateway.New(driver.GatewayConfig{Listen: drivertest.Loopback, Listed: true, Points: points}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", place, err, want)
		}
	}
}

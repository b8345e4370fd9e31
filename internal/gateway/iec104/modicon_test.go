package iec104_test

import (
	"fmt"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/sim/modiconsim"
)

func TestAModiconShowsAtAClientAndTakesItsCommand(t *testing.T) {
	t.Parallel()
	plc := &modiconsim.Controller{}
	plc.OnChange = func(_, image []byte) error {
		if pulse, _ := (r3964.Layout{}).Get(image, r3964.Place{Word: 8, Type: number.Bit}); pulse == 1 {
			plc.Set(r3964.Place{Word: 7}, 0b10)
		}
		return nil
	}
	plc.Set(r3964.Place{Word: 6, Type: number.Int16}, -213)
	plc.Set(r3964.Place{Word: 7}, 0b01)
	converter := runnertest.Start(t, fmt.Sprintf(`
devices: [{id: plc, driver: 3964r, connect: %q, poll: 100ms, timeout: 30s}]
points:
  - {address: T, kind: measurement, device: plc, source: "word:6:int16", scale: [0, 0.1]}
  - {address: Q, kind: switch, device: plc, source: "word:7.0:double", target: "word:8.0:pulse:off=8.1"}
gateways: [{protocol: iec104, listen: "tcp://127.0.0.1:0", writable: true, points: {T: 100, Q: "double:200:command=1200"}}]
`, drivertest.Serve(t, plc, drivertest.Loopback)))
	client := runnertest.Start(t, fmt.Sprintf(`
devices: [{id: rtu, driver: iec104, connect: %q, timeout: 30s}]
points:
  - {address: T, kind: measurement, device: rtu, source: "float:100"}
  - {address: Q, kind: switch, device: rtu, source: "double:200", target: "double:1200"}
`, converter.Serving(0)))
	client.Await("T", -21.3)
	client.Await("Q", 0)
	if result := client.Send("Q", 1); result.Result != record.ResultDone {
		t.Fatalf("%+v", result)
	}
	client.Await("Q", 1)
}

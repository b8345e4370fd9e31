package iec104_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/otfabric/go-iec104/asdu"
	"github.com/otfabric/go-iec104/client"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	gateway "github.com/lzh-scada/lzh/internal/gateway/iec104"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/sim/dnp3sim"
)

// centre is the library's controlling station, with all that it has heard.
type centre struct {
	*client.Client
	t *testing.T

	mu      sync.Mutex
	heard   []string // TYPE CAUSE ADDRESS=VALUE QUALITY
	times   map[string]time.Time
	packets []peer.Packet
}

func dial(t *testing.T, url string) *centre {
	t.Helper()
	c := &centre{t: t, times: map[string]time.Time{}}
	relay := drivertest.NewRelay(t, drivertest.SocketOf(url))
	relay.Set(func(b []byte, toDevice bool) []byte {
		c.locked(func() { c.packets = append(c.packets, peer.Packet{ToDevice: toDevice, Payload: slices.Clone(b)}) })
		return b
	})
	var err error
	c.Client, err = client.Dial(t.Context(), relay.Socket.Name, client.WithRequestTimeout(drivertest.Patience), client.WithHandler(client.HandlerFunc(c.hear)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func (c *centre) locked(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}

func (c *centre) hear(a *asdu.ASDU) {
	for _, o := range a.Objects {
		text := fmt.Sprintf("%d %d %d", uint8(a.Type), uint8(a.Cause), o.Address())
		info, isInfo := iec104.InfoOf(o)
		if isInfo {
			text += strings.TrimSuffix(fmt.Sprintf("=%v %s", info.Value, info.Quality), " good")
		}
		if info.Carry {
			text += " carry"
		}
		c.locked(func() { c.heard, c.times[text] = append(c.heard, text), info.Time.Time })
	}
}

// await waits for objects to come in this order, and forgets all up to the last.
func (c *centre) await(texts ...string) {
	c.t.Helper()
	for _, text := range texts {
		drivertest.Eventually(c.t, text, func() (found bool) {
			c.locked(func() {
				i := slices.Index(c.heard, text)
				c.heard, found = c.heard[i+1:], i >= 0
			})
			return found
		})
	}
}

func (c *centre) must(_ []*asdu.ASDU, err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c *centre) command(o asdu.InformationObject) error { return c.Command(c.t.Context(), 1, o) }

func TestADNP3PointShowsAndACommandReachesItsDevice(t *testing.T) {
	t.Parallel()
	outstation := peer.StartDNP3(t, peer.TCP, `
breakers:
  - {name: pump, status_index: 0, control_index: 0, closed: true, travel_time: 10ms, class: 1}
  - {name: locked, status_index: 1, control_index: 1, interlocked: true, class: 1}
analogs: [{name: flow, index: 0, signal: fixed, min: 21.5, max: 21.5, class: 2}]
setpoints: [{index: 1, name: room, min: 5, max: 28, initial: 20, class: 2}]
`, "-unsolicited")
	site := runnertest.Start(t, `
devices: [{id: rtu, driver: dnp3, connect: "`+outstation.Connect+`", poll: 100ms, timeout: 10s}]
points:
  - {address: FLOW, kind: measurement, device: rtu, source: "analog-input:0", scale: [0, 2]}
  - {address: PUMP, kind: switch, states: 45, device: rtu, source: "binary-input:0", target: "binary-output:0:trip-close"}
  - {address: LOCKED, kind: switch, states: 45, device: rtu, source: "binary-input:1", target: "binary-output:1"}
  - {address: ROOM, kind: setpoint, device: rtu, source: "analog-output:1"}
gateways:
  - {protocol: iec104, listen: "tcp://127.0.0.1:0", writable: true, points: {FLOW: 100, PUMP: "double:200:command=1200", LOCKED: 201, ROOM: 300}}
`)
	c := dial(t, site.Serving(0))
	c.await("36 3 300=20")
	c.must(c.Interrogate(t.Context(), 1, asdu.QOIStation))
	c.await("100 7 0", "3 20 200=2", "13 20 100=43", "13 20 300=20", "1 20 201=0", "100 10 0")

	c.must(nil, c.command(asdu.DoubleCommand{IOA: 1200, Value: asdu.DoubleOff, Select: true}))
	c.must(nil, c.command(asdu.DoubleCommand{IOA: 1200, Value: asdu.DoubleOff}))
	c.await("31 11 200=1") // the outstation's own breaker has moved
	c.must(nil, c.command(asdu.SetpointFloat{IOA: 300, Value: 22.5}))
	c.await("36 3 300=22.5")
	if err := c.command(asdu.SingleCommand{IOA: 201, Value: true}); err == nil {
		t.Error("a command that the outstation refuses is confirmed")
	}
	commands := site.Commands()
	if len(commands) != 3 || commands[0].Actor != "gateway:iec104 127.0.0.1" || commands[2].Result != record.ResultRejected {
		t.Errorf("the commands are %+v", commands)
	}
	outstation.Stop()
	c.await("36 3 100=43 NT")
}

func TestABriefEventKeepsItsTime(t *testing.T) {
	t.Parallel()
	outstation := dnp3sim.New(10, 1)
	outstation.Set(dnp3.BinaryInput, 0, 0)
	site := runnertest.Start(t, `
devices: [{id: rtu, driver: dnp3, connect: "`+drivertest.Serve(t, dnp3sim.Line{outstation}, drivertest.Loopback)+`", poll: 10ms, timeout: 30s}]
points: [{address: TRIP, kind: signal, states: [NORMAL, TRIP], alarm: {states: [TRIP]}, device: rtu, source: "binary-input:0"}]
gateways: [{protocol: iec104, listen: "tcp://127.0.0.1:0", points: {TRIP: 1}}]
`)
	first := site.Await("TRIP", 0).Time
	// The event will be older than the point's current value, which a poll has brought.
	var at point.Millis
	drivertest.Eventually(t, "later polls", func() bool { at = site.Await("TRIP", 0).Time - 20; return at > first })
	for i, state := range []float64{1, 0} {
		outstation.Put(dnp3.Value{Object: dnp3.Object{Group: 2, Variation: 2}, Number: state, Flags: dnp3.Online, Time: int64(at) + int64(i)})
	}
	drivertest.Eventually(t, "the alarm", func() bool {
		return slices.ContainsFunc(site.Records(), func(r record.Record) bool { return r.Alarm != nil && r.Alarm.Point == "TRIP" })
	})
	c := dial(t, site.Serving(0))
	c.await("30 3 1=1", "30 3 1=0")
	c.locked(func() {
		if got := c.times["30 3 1=1"]; point.At(got) != at {
			t.Errorf("the event is from %s, want %s", got, at.Time())
		}
	})
}

const internal = `
points:
  - {address: T, kind: measurement}
  - {address: S, kind: setpoint, range: [5, 28]}
  - {address: N, kind: setpoint}
  - {address: B, kind: switch, states: [EIN, AUS]}
  - {address: W, kind: measurement}
  - {address: Z, kind: counter}
gateways:
  - {protocol: iec104, listen: "tcp://127.0.0.1:0", writable: true, points: &all {
      T: "scaled:1:factor=0.1", S: "scaled:2:factor=0.1", N: "normalized:3:factor=100", B: "single:4:inverted", W: "bits:5", Z: "6:factor=0.5"}}
  - {protocol: iec104, listen: "tcp://127.0.0.1:0", points: *all, options: {time_tags: false}}
  - {protocol: iec104, listen: "tcp://127.0.0.1:0", writable: true, points: *all, options: {select: required}}
`

func TestFormatsAndRequests(t *testing.T) {
	t.Parallel()
	site := runnertest.Start(t, internal)
	c, untimed := dial(t, site.Serving(0)), dial(t, site.Serving(1))
	untimed.must(untimed.Interrogate(t.Context(), asdu.Broadcast, asdu.QOIStation))
	untimed.await("11 20 1=0 IV")
	site.Set("T", 21.3)
	site.Set("T", 5000)
	site.SetSample("T", point.Sample{Value: 1, Status: point.SensorFault})
	site.Set("W", 5)
	site.Set("Z", 1<<30-1)
	site.Set("Z", 1<<30+1)
	c.await("35 3 1=213", "35 3 1=32767 OV", "35 3 1=10 IV", "33 3 5=5", "37 3 6=2.147483646e+09", "37 3 6=2 carry")
	untimed.await("11 3 1=213", "7 3 5=5", "15 3 6=2 carry")

	for o, want := range map[asdu.InformationObject]string{
		asdu.SetpointScaled{IOA: 2, Value: 213}: "35 3 2=213", asdu.SetpointNormalized{IOA: 3, Value: 1 << 13}: "34 3 3=0.25",
		asdu.SingleCommand{IOA: 4, Value: true}: "30 11 4=1",
	} {
		c.must(nil, c.command(o))
		c.await(want)
	}
	c.must(nil, c.command(asdu.StepCommand{IOA: 2, Value: asdu.StepHigher}))
	c.await("47 7 2", "47 10 2")
	site.Await("S", 21.4)
	site.Await("N", 25)
	site.Await("B", 0)

	c.must(c.CounterInterrogate(t.Context(), 1, asdu.CounterGeneral, asdu.FreezeWithoutReset))
	site.Set("Z", 1<<30+2)
	c.await("37 3 6=4")
	c.must(c.CounterInterrogate(t.Context(), 1, asdu.CounterGeneral, asdu.FreezeRead))
	c.must(c.CounterInterrogate(t.Context(), 1, asdu.CounterGeneral, asdu.FreezeRead))
	c.await("15 37 6=2 carry", "15 37 6=4")
	_, err := c.Read(t.Context(), 1, 5)
	c.must(nil, errors.Join(err, c.ClockSync(t.Context(), 1, time.Now()), c.TestCommand(t.Context(), 1)))
	c.await("7 5 5=5", "103 7 0")

	_, reset := c.CounterInterrogate(t.Context(), 1, asdu.CounterGeneral, asdu.FreezeWithReset)
	strict := dial(t, site.Serving(2))
	strict.must(nil, strict.command(asdu.SetpointScaled{IOA: 2, Value: 100, Select: true}))
	for name, err := range map[string]error{
		"a reset of counters": reset,
		"out of range":        c.command(asdu.SetpointScaled{IOA: 2, Value: 290}),
		"another format":      c.command(asdu.SetpointFloat{IOA: 2, Value: 20}),
		"a measurement":       c.command(asdu.SetpointScaled{IOA: 1, Value: 1}),
		"another station":     c.Command(t.Context(), 2, asdu.SingleCommand{IOA: 4}),
		"read-only":           untimed.command(asdu.SingleCommand{IOA: 4}),
		"not as selected":     strict.command(asdu.SetpointScaled{IOA: 2, Value: 101}),
		"not selected":        strict.command(asdu.SingleCommand{IOA: 4}),
	} {
		if err == nil || errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s gets %v", name, err)
		}
	}
	if done := slices.DeleteFunc(site.Commands(), func(c record.Command) bool { return c.Result != record.ResultDone }); len(done) != 4 {
		t.Errorf("carried out: %+v", done)
	}
	c.locked(func() { peer.WellFormed(t, "iec60870_104", peer.OverTCP, 2404, c.packets) })
}

func TestNoiseEndsOnlyItsOwnConnection(t *testing.T) {
	t.Parallel()
	site := runnertest.Start(t, internal)
	c := dial(t, site.Serving(0))
	noisy, err := net.Dial("tcp", drivertest.SocketOf(site.Serving(0)).Name)
	if err != nil {
		t.Fatal(err)
	}
	defer noisy.Close()
	_, _ = noisy.Write([]byte("GET / HTTP/1.0\r\n\r\n")) // the read tells
	_ = noisy.SetDeadline(time.Now().Add(drivertest.Patience))
	if n, err := noisy.Read(make([]byte, 1)); n != 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("noise gets %d bytes, %v", n, err)
	}
	site.Set("W", 1)
	c.await("33 3 5=1")
}

func TestMistakesNameTheirCause(t *testing.T) {
	t.Parallel()
	for place, want := range map[string]string{
		"1": "A has the address 1 too", "2:command=1": "A has the address 1 too", "float:0": "no address", "single:2": "cannot hold",
		"2:factor=0": "no factor", "2:factor=nan": "no factor", "2:inverted": "means nothing", "": "no information object",
	} {
		_, err := gateway.New(driver.GatewayConfig{Listen: "tcp://127.0.0.1", Listed: true, Points: []driver.Offered{
			{Address: "A", Kind: point.Setpoint, Place: "1"}, {Address: "B", Kind: point.Setpoint, Place: place},
		}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gets %v, want %q", place, err, want)
		}
	}
}

func FuzzPlace(f *testing.F) {
	f.Add("scaled:2:factor=0.1:command=7")
	f.Fuzz(func(t *testing.T, place string) {
		g, err := gateway.New(driver.GatewayConfig{Listen: "tcp://127.0.0.1", Listed: true, Points: []driver.Offered{{Kind: point.Switch, Place: place}}})
		if (g == nil) == (err == nil) {
			t.Errorf("%q gives %v, %v", place, g, err)
		}
	})
}

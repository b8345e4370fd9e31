package fnd_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	fnddriver "github.com/lzh-scada/lzh/internal/driver/fnd"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/protocol/fnd/fndtest"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

var patience = fnd.Patience{Timeout: drivertest.Patience}

func serve(t *testing.T, sim *fnd.Simulator, network transport.Network) transport.Socket {
	t.Helper()
	ready := make(chan string, 1)
	drivertest.Go(t, func(ctx context.Context) {
		_ = sim.Serve(ctx, transport.Address{Network: network, Name: "127.0.0.1:0"}, func(address string) { ready <- address })
	})
	return transport.Socket{Network: network, Name: strings.TrimPrefix(<-ready, string(network)+"://")}
}

func valued(address string, t fnd.Type, code uint8, value float64) fnd.Point {
	p := fnd.NewPoint(address, t)
	p.Code, p.Actual = code, value
	return p
}

func tell(t *testing.T, sim *fnd.Simulator, p fnd.Point, at time.Time) {
	t.Helper()
	if _, err := sim.Tell(t.Context(), fnd.Codec{}.Fill(fnd.Telegram{Function: fnd.Read, Table: fnd.Values, Stamp: fnd.StampOf(at.UTC())}, p), patience); err != nil {
		t.Fatal(err)
	}
}

func TestSuite(t *testing.T) {
	t.Parallel()
	for _, network := range []transport.Network{transport.UDP, transport.TCP} {
		t.Run(string(network), func(t *testing.T) {
			t.Parallel()
			drivertest.Suite(t, drivers.All()["fnd"], func(t *testing.T) drivertest.Device {
				t.Helper()
				var mu sync.Mutex
				var written []float64
				var refusing atomic.Bool
				sim := &fnd.Simulator{IZ: 1, Written: func(_ fnd.Table, p *fnd.Point) error {
					if refusing.Load() {
						return fnd.UnderLock
					}
					mu.Lock()
					defer mu.Unlock()
					written = append(written, p.Nominal)
					return nil
				}}
				sim.Set(valued("SET", fnd.Setpoint, 0, 0))
				return drivertest.Device{
					Socket: serve(t, sim, network),
					Config: func(s transport.Socket) driver.Config {
						return driver.Config{Connect: s.String(), Options: driver.Options{"retries": "0"}, Points: []driver.Point{
							{Address: "M", Kind: point.Measurement}, {Address: "S", Source: "SET", Kind: point.Setpoint},
						}}
					},
					Set:     func(value float64) { sim.Set(valued("M", fnd.Measurement, 0, value)) },
					Refuse:  func() { refusing.Store(true) },
					Written: func() []float64 { mu.Lock(); defer mu.Unlock(); return slices.Clone(written) },
				}
			})
		})
	}
}

func run(t *testing.T, sim *fnd.Simulator, poll time.Duration, env driver.Env, options driver.Options, points ...driver.Point) *drivertest.Running {
	t.Helper()
	return drivertest.Start(t, fnddriver.New, driver.Config{
		Connect: serve(t, sim, transport.UDP).String(), Poll: poll, Timeout: drivertest.Patience, Options: options, Points: points,
	}, env)
}

func TestGoldenMessagesAreAcknowledgedOnceOnDisk(t *testing.T) {
	t.Parallel()
	var flushes atomic.Int32
	sim := &fnd.Simulator{IZ: 1}
	r := run(t, sim, time.Hour, driver.Env{Flush: func(context.Context) error { flushes.Add(1); return nil }}, driver.Options{"lz": "7"},
		driver.Point{Address: "MELD", Kind: point.Signal}, driver.Point{Address: "SCHALT", Kind: point.Switch}, driver.Point{Address: "MESS", Kind: point.Measurement},
		driver.Point{Address: "STELL", Kind: point.Setpoint}, driver.Point{Address: "ZAEHL", Kind: point.Counter})
	if got := r.Await(4, "unknown", func(driver.Reading) bool { return true }); !strings.Contains(got.Reason, "no such address") {
		t.Errorf("an unknown point reads %+v", got)
	}
	for i, want := range []point.Sample{
		{Value: 1, Status: point.Changed}, {Value: 1, Status: point.Changed}, {Value: 85, Status: point.Warning | point.High},
		{Value: math.NaN(), Status: point.SensorFault}, {Value: 2, LastSave: 1024, Status: point.Discontinuity},
	} {
		message, _ := fnd.Parse(fndtest.Frame(fndtest.Messages[i].Request))
		message.Stamp = fnd.StampOf(time.Now().Add(time.Hour).UTC())
		for range 2 { // the second has a new invoke_id, as after a cut
			ack, err := sim.Tell(t.Context(), message, patience)
			golden := fndtest.Frame(fndtest.Messages[i].Answer)
			golden[4] = ack.Invoke
			if copy(golden[32:], message.Stamp[:]); err != nil || !bytes.Equal(ack.Append(nil), golden) {
				t.Errorf("%s is acknowledged with % X, %v", fndtest.Messages[i].Name, ack.Append(nil), err)
			}
		}
		if got := r.Readings(i); len(got) != 2 || !got[1].Equal(want) || int(flushes.Load()) < i+1 {
			t.Errorf("%s gives %+v after %d flushes", fndtest.Messages[i].Name, got, flushes.Load())
		}
	}
	golden := fndtest.Frame(fndtest.Commands[6].Request)
	if !slices.ContainsFunc(r.Trace.Watch(0), func(f trace.Frame) bool {
		return bytes.Equal(f.Bytes[5:27], golden[5:27]) && bytes.Equal(f.Bytes[:4], golden[:4])
	}) {
		t.Errorf("no read like % X was sent", golden)
	}
}

func TestAGoldenBlockKeepsItsTime(t *testing.T) {
	t.Parallel()
	ready, links := make(chan string, 1), make(chan *fnd.Link, 100)
	drivertest.Go(t, func(ctx context.Context) {
		_ = fnd.Server{
			Line: transport.Address{Network: transport.UDP, Name: "127.0.0.1:0"}, IZ: 1, Ready: func(address string) { ready <- address },
			Handle: func(l *fnd.Link, c fnd.Telegram, answer func(*fnd.Telegram)) {
				links <- l
				answer(new(c.Refuse(fnd.Unavailable)))
			},
		}.Serve(ctx)
	})
	r := drivertest.Start(t, fnddriver.New, driver.Config{
		Connect: <-ready, Poll: time.Hour, Timeout: drivertest.Patience, Timezone: "Europe/Berlin", Options: driver.Options{"lz": "7", "object": "0042"},
		Points: []driver.Point{{Address: "MESS", Kind: point.Measurement}},
	}, driver.Env{})
	for _, exchange := range fndtest.CardMessages {
		message, _ := fnd.Parse(fndtest.Frame(exchange.Request))
		ack, err := (<-links).Ask(t.Context(), message, patience)
		if ack.Invoke = message.Invoke; err != nil || !bytes.Equal(ack.Append(nil), fndtest.Frame(exchange.Answer)) {
			t.Errorf("%s is acknowledged with % X, %v", exchange.Name, ack.Append(nil), err)
		}
	}
	want := driver.Reading{Sample: point.Sample{Time: point.At(time.Date(1993, time.March, 15, 17, 30, 0, 0, time.UTC)), Value: 21.5}, Use: driver.StoreOnly}
	if !slices.Contains(r.Readings(0), want) {
		t.Errorf("%+v", r.Readings(0))
	}
}

func TestAResetCountsOnceWhoeverTellsOfIt(t *testing.T) {
	t.Parallel()
	sim, p := &fnd.Simulator{IZ: 1}, valued("Z", fnd.Counter, 41, 990)
	sim.Set(p)
	r := run(t, sim, 5*time.Millisecond, driver.Env{}, nil, driver.Point{Address: "Z", Kind: point.Counter})
	set := func(actual, lastSave float64, info uint8) {
		p.Actual, p.LastSave, p.Info = actual, lastSave, info
		sim.Set(p)
	}
	r.AwaitValues(990)
	set(1, 999, 0) // its message was lost
	r.AwaitValues(1)
	set(2, 999, fnd.Reset) // polls see it before its message
	seen := r.Trace.Counts().Replies
	drivertest.Eventually(t, "two polls", func() bool { return r.Trace.Counts().Replies > seen+2 })
	tell(t, sim, p, time.Now())
	set(3, 999, 0)
	r.AwaitValues(3)
	set(4, 0, 0) // the device has restarted
	r.AwaitValues(4)
	var resets []string
	for _, reading := range r.Readings(0) {
		if reading.Status.Has(point.Discontinuity) {
			resets = append(resets, fmt.Sprint(reading.LastSave, reading.Value))
		}
	}
	if !slices.Equal(resets, []string{"999 1", "999 2"}) {
		t.Errorf("%q", resets)
	}
}

func TestAnotherUnitOrOrderOfStatesIsAFault(t *testing.T) {
	t.Parallel()
	sim := &fnd.Simulator{IZ: 1}
	sim.Set(valued("Z", fnd.Counter, 42, 5))
	sim.Set(valued("S", fnd.Switch, 10, 0))
	r := run(t, sim, time.Hour, driver.Env{}, nil, driver.Point{Address: "Z", Kind: point.Counter, Unit: "kWh"},
		driver.Point{Address: "S", Kind: point.Switch, States: []string{"AUS", "EIN"}}, driver.Point{Address: "SCALED", Source: "Z", Kind: point.Counter, Unit: "kWh", Scaled: true})
	r.AwaitValues(math.NaN(), math.NaN(), 5)
	if err := r.Write(1, 1); !errors.Is(err, driver.ErrAway) || !strings.Contains(err.Error(), "state code 10") || !strings.Contains(r.Readings(0)[0].Reason, "MWh") {
		t.Errorf("the command gets %v, and the counter %+v", err, r.Readings(0))
	}
}

func TestAPlainDeviceFollowsLaterAndTakesLimits(t *testing.T) {
	t.Parallel()
	sim := &fnd.Simulator{IZ: 1, Written: func(_ fnd.Table, p *fnd.Point) error { p.Actual = 0; return nil }}
	sim.Set(valued("S", fnd.Switch, 45, 0))
	sim.Set(valued("Z", fnd.Counter, 41, 0))
	s := runnertest.Start(t, fmt.Sprintf(`
timezone: UTC
devices: [{id: d, driver: fnd, connect: %q, poll: 1h, timeout: 30s, options: {parameters: true}}]
points:
  - {address: S, kind: switch, device: d}
  - {address: Z, kind: counter, device: d, mask: 1, limits: {alarm_high: 2000}}
`, serve(t, sim, transport.TCP)))
	s.Await("S", 0)
	command := s.Send("S", 1)
	if p, _ := s.Point("S"); command.Result != "done" || p.Value != 0 || *p.Setting.Nominal != 1 {
		t.Errorf("the command %+v leaves %+v", command, p)
	}
	p := sim.Point("S")
	p.Actual = 1
	sim.Set(p)
	p.Info = fnd.Changed
	tell(t, sim, p, time.Now())
	s.Await("S", 1)
	drivertest.Eventually(t, "mask and limit", func() bool { z := sim.Point("Z"); return z.Mask == 1 && z.Limits[3] == 2000 && math.IsNaN(z.Limits[2]) })
}

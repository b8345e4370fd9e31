package mbus

import (
	"context"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/mbus"
	"github.com/lzh-scada/lzh/internal/sim/mbussim"
	"github.com/lzh-scada/lzh/internal/transport"
)

func serve(t *testing.T, meters ...mbussim.Meter) transport.Socket {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	bus := &mbussim.Bus{}
	bus.Connect(meters...)
	drivertest.Go(t, func(ctx context.Context) { bus.Serve(ctx, listener) })
	return transport.Socket{Network: transport.TCP, Name: listener.Addr().String()}
}

// config returns a meter whose points are each written "source unit".
func config(connect, address string, points ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: 20 * time.Millisecond, Timeout: drivertest.Patience, Options: driver.Options{"address": address}}
	for _, p := range points {
		source, unit, _ := strings.Cut(p, " ")
		c.Points = append(c.Points, driver.Point{Kind: point.Measurement, Source: source, Unit: unit})
	}
	return c
}

// heatMeter has 1,234 kWh and 5.678 m³ in its first telegram, and 65.4 °C and a stored 1,000 kWh in its second.
func heatMeter(primary byte, id uint32) mbussim.Meter {
	return mbussim.Meter{Primary: primary, Identity: mbus.Identity{ID: id, Manufacturer: 0x4024, Medium: 4}, Telegrams: func() [][]byte {
		return [][]byte{
			slices.Concat(mbussim.Record(0x06, 1234), mbussim.Record(0x13, 5678)),
			slices.Concat(mbussim.Record(0x5A, 654), []byte{0x42, 0x06, 0xE8, 0x03}),
		}
	}}
}

func TestSuite(t *testing.T) {
	t.Parallel()
	protocol := driver.Protocol{New: New, Device: Form, Describe: mbus.Describe, Browses: true, Scans: true}
	drivertest.Suite(t, protocol, func(t *testing.T) drivertest.Device {
		t.Helper()
		var value atomic.Int32
		socket := serve(t, mbussim.Meter{Primary: 5, Telegrams: func() [][]byte {
			return [][]byte{mbussim.Record(0x2B, 77), mbussim.Record(0x5B, value.Load())}
		}})
		return drivertest.Device{
			Socket: socket, Set: func(v float64) { value.Store(int32(v)) },
			Config: func(s transport.Socket) driver.Config { return config(s.String(), "5", "record:2") },
		}
	})
}

func TestMetersShareASerialBus(t *testing.T) {
	t.Parallel()
	cable, bus := peer.NewCable(t), &mbussim.Bus{}
	bus.Connect(heatMeter(1, 0x11111111), heatMeter(0, 0x22222222), heatMeter(0, 0x33333333))
	address, _ := transport.ParseAddress("serial://" + cable.B)
	port, err := transport.Open(t.Context(), address)
	if err != nil {
		t.Fatal(err)
	}
	drivertest.Go(t, func(ctx context.Context) {
		context.AfterFunc(ctx, func() { _ = port.Close() })
		bus.ServePort(port)
	})
	env, connect, fault := driver.Env{Lines: &transport.Lines{}}, "serial://"+cable.A+"?parity=none", math.NaN()
	c := config(connect, "1", "record:0", "record:0 kWh", "energy MWh", "energy GJ", "volume l", "flow_temperature °C", "energy:storage=1 kWh", "status",
		"record:1 kWh", "record:2", "record:9", "power", "record:0 kWh")
	c.Points[12].Scaled = true
	drivertest.Start(t, New, c, env).AwaitValues(1234000, 1234, 1.234, 4.4424, 5678, 65.4, 1000, 0, fault, fault, fault, fault, 1234000)

	second := drivertest.Start(t, New, config(connect, "33333333", "record:3"), env)
	if got := second.Await(0, "65.4", func(r driver.Reading) bool { return r.Value == 65.4 }); got.Serial != "33333333" {
		t.Errorf("the reading is from %q", got.Serial)
	}
	twins := config(connect, "0", "record:0")
	if reason := drivertest.Start(t, New, twins, env).AwaitLoss(); !strings.Contains(reason.Error(), "damaged") {
		t.Errorf("two meters at one address: %v", reason)
	}
}

func TestDiscovery(t *testing.T) {
	t.Parallel()
	socket := serve(t, heatMeter(7, 0x70000001), heatMeter(0, 0x12345671), heatMeter(0, 0x12945672))
	d, _ := New(config(socket.String(), "7"))
	found, err := d.(driver.Browser).Browse(t.Context(), drivertest.Complete(driver.Env{}))
	var got []string
	for _, f := range found {
		got = append(got, strings.TrimSpace(fmt.Sprint(f.Source, " ", f.Kind, " ", f.Unit, f.Skipped)))
	}
	if want := []string{
		"energy counter kWh", "volume counter m³", "record:2 measurement it holds no number", "flow_temperature measurement °C", "energy:storage=1 measurement kWh",
	}; err != nil || !slices.Equal(got, want) {
		t.Errorf("browsing gives %q, %v", got, err)
	}

	// A busy machine may miss so short a timeout, and a person would then scan again.
	c, neighbours := config(socket.String(), "7"), map[string]string{}
	c.Timeout = 10 * time.Millisecond
	d, _ = New(c)
	for try := 0; try < 10 && (len(neighbours) < 3 || neighbours["PAD 70000001 heat"] != "7"); try++ {
		if err := d.(driver.Scanner).Scan(t.Context(), drivertest.Complete(driver.Env{}), func(n driver.Neighbour) { neighbours[n.Text] = n.Options["address"] }); err != nil {
			t.Log(err)
		}
	}
	if want := "map[PAD 12345671 heat:1234567124400004 PAD 12945672 heat:1294567224400004 PAD 70000001 heat:7]"; fmt.Sprint(neighbours) != want {
		t.Errorf("the scan finds %v", neighbours)
	}
}

func FuzzSource(f *testing.F) {
	for _, text := range []string{"record:0", "energy:storage=1:tariff=2:subunit=3:max", "status", "record:-1", "power:x=1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := parseSource(text); err == nil {
			if again, err := parseSource(s.String()); err != nil || again != s {
				t.Errorf("%q is written as %q", text, s)
			}
		}
	})
}

package iec104_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	iec104driver "github.com/lzh-scada/lzh/internal/driver/iec104"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/sim/iec104sim"
	"github.com/lzh-scada/lzh/internal/transport"
)

var (
	fault = math.NaN()
	noon  = time.Date(2024, 5, 1, 12, 0, 0, 0, time.UTC)
)

// config returns a device with points written as "KIND SOURCE" or "KIND SOURCE TARGET".
func config(connect string, options driver.Options, points ...string) driver.Config {
	c := driver.Config{Connect: connect, Options: options, Poll: 20 * time.Millisecond, Timeout: drivertest.Patience}
	for i, text := range points {
		words := append(strings.Fields(text), "")
		kind, _ := point.ParseKind(words[0])
		c.Points = append(c.Points, driver.Point{Address: fmt.Sprint("P", i), Kind: kind, Source: words[1], Target: words[2]})
	}
	return c
}

func stamped(r *drivertest.Running, index int) []driver.Reading {
	return slices.DeleteFunc(r.Readings(index), func(reading driver.Reading) bool { return reading.Time == 0 })
}

func TestSuite(t *testing.T) {
	t.Parallel()
	protocol := driver.Protocol{New: iec104driver.New, Device: iec104driver.Form, Describe: iec104.Describe}
	start := func(t *testing.T) drivertest.Device {
		t.Helper()
		var mu sync.Mutex
		var written []float64
		station := iec104sim.New(1)
		station.Set(iec104.Float, 2, 0)
		station.OnCommand(func(c iec104.Command) bool {
			mu.Lock()
			defer mu.Unlock()
			written = append(written, c.Value)
			return true
		})
		return drivertest.Device{
			Socket: drivertest.SocketOf(drivertest.Serve(t, station, drivertest.Loopback)),
			Config: func(s transport.Socket) driver.Config {
				return config(s.String(), nil, "measurement float:1", "setpoint float:2")
			},
			Set: func(v float64) { station.Set(iec104.Float, 1, v) },
			Written: func() []float64 {
				mu.Lock()
				defer mu.Unlock()
				return slices.Clone(written)
			},
			Refuse: func() { station.OnCommand(func(iec104.Command) bool { return false }) },
		}
	}
	drivertest.Suite(t, protocol, start)
	drivertest.Standby(t, protocol, start)
}

func TestMistakesNameTheirCause(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"signal 5": "no information object", "signal single:0": "no address", "signal single:16777216": "no address",
		"signal bits:1.32": "no bit", "signal float:1:short": "means nothing", "switch bits:1.2": "source: bits:1 takes no commands",
		"switch single:1 counter:2": "target: counter:2 takes no commands",
	} {
		if _, err := iec104driver.New(config("tcp://127.0.0.1", nil, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gets %v, want %q", text, err, want)
		}
	}
}

func FuzzSource(f *testing.F) {
	f.Add("double:5:select:long:inverted")
	f.Add("bits:7.31")
	f.Fuzz(func(t *testing.T, source string) {
		c := config("tcp://127.0.0.1", nil)
		c.Points = []driver.Point{{Kind: point.Setpoint, Source: source}}
		if d, err := iec104driver.New(c); err == nil {
			if _, err := d.(driver.Writer).Fit(0, math.NaN()); err == nil {
				t.Errorf("%q takes NaN", source)
			}
		}
	})
}

func TestValuesAndCommands(t *testing.T) {
	t.Parallel()
	station := iec104sim.New(7)
	for i, value := range []float64{1, 1, -3, 5, -0.5, -300, 21.3, -2} {
		station.Set(iec104.Formats[i], asdu.IOA(i+1), value)
	}
	for i, quality := range []asdu.Quality{asdu.QualityInvalid, asdu.QualityOverflow, asdu.QualityNotTopical, asdu.QualityBlocked, asdu.QualitySubstituted} {
		station.Put(iec104.Info{Format: iec104.Float, Address: asdu.IOA(20 + i), Value: 1, Quality: quality})
	}
	c := config(drivertest.Serve(t, station, drivertest.Loopback),
		driver.Options{"common_address": "7", "originator": "3", "freeze": "true", "time_sync": "1h", "termination": "10s", "suppress_between": "20ms"},
		"switch single:1:inverted", "switch double:2 double:2:select:long", "setpoint step:3", "signal bits:4.2", "setpoint normalized:5",
		"setpoint scaled:6", "setpoint float:7", "counter counter:8:unsigned", "measurement scaled:7", "setpoint float:99",
		"measurement float:20", "measurement float:21", "measurement float:22", "measurement float:23", "measurement float:24")
	c.Poll = time.Hour
	r := drivertest.Start(t, iec104driver.New, c, driver.Env{})
	r.AwaitValues(0, 0, -3, 1, -0.5, -300, 21.3, 1<<32-2, fault, fault, fault, fault)
	for index, want := range map[int]point.Status{12: point.Stale, 13: point.Stale, 14: point.Local} {
		r.Await(index, want.String(), func(got driver.Reading) bool { return got.Status == want })
	}
	if wrong, missing := r.Readings(8)[0].Reason, r.Readings(9)[0].Reason; wrong != "the station sends float:7" || missing != "the station sends no float:99" {
		t.Errorf("the reasons are %q and %q", wrong, missing)
	}

	if err := errors.Join(r.Write(0, 1), r.Write(1, 1), r.Write(2, 1), r.Write(4, 0.25), r.Write(5, 299.6), r.Write(6, 18.5)); err != nil {
		t.Fatal(err)
	}
	r.AwaitValues(1, 1, -2, 1, 0.25, 300, 18.5)
	if err := r.Write(9, 1); !errors.Is(err, driver.ErrRejected) || !strings.Contains(err.Error(), "does not know this object's address") {
		t.Errorf("a command to a missing object gets %v", err)
	}

	station.Put(iec104.Info{Format: iec104.Double, Address: 2, Value: float64(asdu.DoubleIntermediate), Time: asdu.At(noon)})
	r.Await(1, "stuck between", func(got driver.Reading) bool { return got.Status.Has(point.SensorFault) })
	if got := stamped(r, 1); got[len(got)-1].Time != point.At(noon) {
		t.Errorf("the position is stamped %+v", got)
	}
	station.Put(iec104.Info{Format: iec104.Counter, Address: 8, Value: 5, Carry: true})
	r.Await(7, "5", func(got driver.Reading) bool { return got.Value == 5 && got.LastSave == 1<<32 })

	station.Set(iec104.Float, 99, 4) // no event tells of it
	station.Remove(4)
	if err := station.Send(asdu.New(asdu.CauseInitialized, 7, asdu.EndOfInitialization{})); err != nil {
		t.Fatal(err)
	}
	r.Await(9, "4", func(got driver.Reading) bool { return got.Value == 4 })
	r.Await(3, "gone", func(got driver.Reading) bool { return got.Status.Has(point.SensorFault) })

	r.Stop()
	var packets []peer.Packet
	for _, frame := range r.Trace.Watch(0) {
		packets = append(packets, peer.Packet{ToDevice: frame.Sent, Payload: frame.Bytes})
	}
	fields := strings.Fields("typeid addr oa ioa frz sco.on dco.on dco.qu dco.se rco.up normval scalval float")
	for i := range fields {
		fields[i] = "iec60870_asdu." + fields[i]
	}
	var sent []string
	for i, d := range peer.WellFormed(t, "iec60870_104", peer.OverTCP, 2404, packets, fields...) {
		var words []string
		for _, field := range fields {
			words = append(words, d[field]...)
		}
		if packets[i].ToDevice && words != nil {
			sent = append(sent, strings.NewReplacer("True", "1", "False", "0").Replace(strings.Join(words, " ")))
		}
	}
	want := []string{
		"100 7 3 0", "103 7 3 0", "101 7 3 0 1", "101 7 3 0 0", "45 7 3 1 0", "46 7 3 2 2 2 1", "46 7 3 2 2 2 0", "47 7 3 3 2",
		"48 7 3 5 0.25", "49 7 3 6 300", "50 7 3 7 18.5",
	}
	// The counters are asked for again at each full minute.
	sent = append(sent[:4], slices.DeleteFunc(sent[4:], func(text string) bool { return strings.HasPrefix(text, "101") })...)
	if !slices.Equal(sent[:len(want)], want) {
		t.Errorf("tshark reads\n%q, want\n%q", sent, want)
	}
}

func TestEventsAreAcknowledgedOnceStoredAndCountedOnce(t *testing.T) {
	t.Parallel()
	station := iec104sim.New(1)
	station.Set(iec104.Single, 1, 0)
	relay := drivertest.NewRelay(t, drivertest.SocketOf(drivertest.Serve(t, station, drivertest.Loopback)))
	flushing, flushed := make(chan struct{}), make(chan struct{})
	first := sync.OnceFunc(func() { close(flushing) })
	env := driver.Env{Lines: &transport.Lines{}, Flush: func(ctx context.Context) error {
		first()
		select {
		case <-flushed:
		case <-ctx.Done():
		}
		return ctx.Err()
	}}
	c := config(relay.Socket.String(), nil, "signal single:1")
	r := drivertest.Start(t, iec104driver.New, c, env)
	r.AwaitValues(0)
	station.Put(iec104.Info{Format: iec104.Single, Address: 1, Value: 1, Time: asdu.At(noon)})
	<-flushing
	if station.Waiting() != 1 {
		t.Error("the event is acknowledged before it is stored")
	}
	relay.Cut() // and the acknowledgement is lost
	close(flushed)
	station.Put(iec104.Info{Format: iec104.Single, Address: 1, Value: 0, Time: asdu.At(noon.Add(time.Second))})
	drivertest.Eventually(t, "the acknowledgement", func() bool { return station.Waiting() == 0 })
	if got := stamped(r, 0); len(got) != 2 || got[0].Time != point.At(noon) || got[1].Value != 0 {
		t.Errorf("the events are %+v", got)
	}

	env.Trial = true
	if reason := drivertest.Start(t, iec104driver.New, c, env).AwaitLoss(); !strings.Contains(reason.Error(), "a running device") {
		t.Errorf("a trial beside the running device gets: %v", reason)
	}
}

func TestAWrongCommonAddressIsNamed(t *testing.T) {
	t.Parallel()
	c := config(drivertest.Serve(t, iec104sim.New(2), drivertest.Loopback), nil, "signal single:1")
	if reason := drivertest.Start(t, iec104driver.New, c, driver.Env{}).AwaitLoss(); !strings.Contains(reason.Error(), "does not know this common address") {
		t.Errorf("it is away for: %v", reason)
	}
}

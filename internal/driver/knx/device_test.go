package knx_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	knxdriver "github.com/lzh-scada/lzh/internal/driver/knx"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/knx"
	"github.com/lzh-scada/lzh/internal/sim/knxsim"
	"github.com/lzh-scada/lzh/internal/transport"
)

var fault = math.NaN()

// config makes a setpoint of each "SOURCE" or "SOURCE TARGET".
func config(connect string, points ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: 50 * time.Millisecond, Timeout: drivertest.Patience, Options: driver.Options{"pace": "1ms"}}
	for _, p := range points {
		source, target, _ := strings.Cut(p, " ")
		c.Points = append(c.Points, driver.Point{Address: source, Kind: point.Setpoint, Source: source, Target: target})
	}
	return c
}

func serve(t *testing.T, bus *knxsim.Bus) transport.Socket {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	drivertest.Go(t, func(ctx context.Context) { bus.Serve(ctx, socket) })
	return transport.Socket{Network: transport.UDP, Name: socket.LocalAddr().String()}
}

func octet(n uint32) knx.Value { return knx.Value{Size: 1, Bits: n} }

// writes records what a bus is sent.
type writes struct {
	mu     sync.Mutex
	values []float64
	refuse atomic.Bool
}

func (w *writes) take(_ knx.Group, v knx.Value) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.refuse.Load() {
		w.values = append(w.values, float64(v.Bits))
	}
	return !w.refuse.Load()
}

func (w *writes) all() []float64 {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.values)
}

func TestSuite(t *testing.T) {
	t.Parallel()
	drivertest.Suite(t, driver.Protocol{New: knxdriver.New, Device: knxdriver.Form, Describe: knx.Describe}, func(t *testing.T) drivertest.Device {
		t.Helper()
		w := &writes{}
		bus := &knxsim.Bus{OnWrite: w.take}
		bus.SetValue(2, octet(0))
		return drivertest.Device{
			Socket:  serve(t, bus),
			Config:  func(s transport.Socket) driver.Config { return config(s.String(), "0/0/1:5.010", "0/0/2:5.010") },
			Set:     func(x float64) { bus.SetValue(1, octet(uint32(x))) },
			Restart: bus.Restart, Written: w.all, Refuse: func() { w.refuse.Store(true) },
		}
	})
}

func TestAgainstKnxd(t *testing.T) {
	t.Parallel()
	peer.Isolated(t, func() {
		knxd := peer.StartKnxd(t)
		bus := knxd.Listen()
		c := config(knxd.Connect, "1/2/4:9.001", "1/0/1:1.001 1/0/0", "2/0/1:5.001", "31/7/1:13.010", "3/0/0:14.056", "4/0/0:9.001")
		r := drivertest.Start(t, knxdriver.New, c, driver.Env{})
		bus.Await("Read from", "to 4/0/0")
		for _, command := range []string{
			"groupwrite 1/2/4 0c 33", "groupsresponse 1/0/1 1", "groupwrite 2/0/1 ff", "groupwrite 31/7/1 ff ff ff fe",
			"groupwrite 3/0/0 41 aa 66 66", "groupwrite 4/0/0 7f ff",
		} {
			knxd.Send(command)
		}
		r.AwaitValues(21.5, 1, 100, -2, 21.3, fault)

		for i, w := range []struct {
			value float64
			heard string
		}{{-30, "1/2/4: 8A 24"}, {0, "1/0/0: 00"}, {50, "2/0/1: 80"}, {65536, "31/7/1: 00 01 00 00"}, {-1.5, "3/0/0: BF C0 00 00"}} {
			if err := r.Write(i, w.value); err != nil {
				t.Fatal(err)
			}
			bus.Await("Write from", w.heard)
		}
		knxd.Stop()
		t.Log(r.AwaitLoss())
		knxd.Start()
		drivertest.Eventually(t, "a new tunnel", func() bool { return r.Write(1, 1) == nil })
		knxd.Send("groupwrite 1/2/4 07 d0")
		r.AwaitValues(20)
		r.Stop()

		c.Options["nat"] = "false"
		told := drivertest.Start(t, knxdriver.New, c, driver.Env{})
		drivertest.Eventually(t, "a tunnel without NAT", func() bool { return told.Write(1, 1) == nil })
		told.Stop()
		var packets []peer.Packet
		for _, frame := range append(r.Trace.Watch(0), told.Trace.Watch(0)...) {
			packets = append(packets, peer.Packet{ToDevice: frame.Sent, Payload: frame.Bytes})
		}
		peer.WellFormed(t, "kip", peer.OverUDP, knx.Port, packets)
	})
}

func TestOnlyAnAddressThatAnswersIsGood(t *testing.T) {
	t.Parallel()
	bus := &knxsim.Bus{}
	bus.SetValue(1, octet(7))
	bus.SetValue(3, octet(9))
	bus.SetValue(4, octet(9))
	c := config(serve(t, bus).String(), "0/0/1:5", "0/0/2:5", "0/0/3:9.001", "0/0/4:5")
	c.Timeout, c.Points[3].Poll = 200*time.Millisecond, 50*time.Millisecond
	r := drivertest.Start(t, knxdriver.New, c, driver.Env{})
	r.AwaitValues(7, fault, fault, 9)
	r.Await(1, "its reason", func(got driver.Reading) bool {
		return strings.Contains(got.Reason, "no device answers a read of 0/0/2")
	})
	r.Await(2, "its reason", func(got driver.Reading) bool { return strings.Contains(got.Reason, "size of type 9.001") })

	// A command proves no value, neither where none was known nor where the device has since died.
	bus.Remove(1)
	bus.Remove(4)
	drivertest.Eventually(t, "the commands", func() bool { return errors.Join(r.Write(1, 5), r.Write(0, 5)) == nil })
	r.AwaitValues(fault, fault, fault, fault)
	if slices.ContainsFunc(append(r.Readings(0), r.Readings(1)...), func(got driver.Reading) bool { return got.Value == 5 }) {
		t.Error("a command was taken for a reading")
	}
	bus.SetValue(2, octet(3))
	r.AwaitValues(fault, 3)
}

func TestReadsArePacedAndKnownValuesAreReportedAgain(t *testing.T) {
	t.Parallel()
	bus, sources, want := &knxsim.Bus{}, []string(nil), []float64(nil)
	for i := range uint32(10) {
		bus.SetValue(knx.Group(i+1), octet(i))
		sources, want = append(sources, fmt.Sprintf("0/0/%d:5", i+1)), append(want, float64(i))
	}
	c := config(serve(t, bus).String(), append(sources, "0/0/1:6")...)
	c.Options["pace"] = "30ms"
	r := drivertest.Start(t, knxdriver.New, c, driver.Env{})
	r.AwaitValues(append(want, 0)...)
	drivertest.Eventually(t, "further reports", func() bool { return len(r.Readings(9)) > 2 })
	r.Stop()
	reads := map[string]time.Time{} // by their words, which a repetition shares
	for _, frame := range slices.Backward(r.Trace.Watch(0)) {
		if words := knx.Describe(frame.Bytes, true); frame.Sent && strings.Contains(words, ": read") {
			reads[words] = frame.Time
		}
	}
	if took := reads["telegram 9: read 0/0/10"].Sub(reads["telegram 0: read 0/0/1"]); len(reads) != 10 || took < 9*30*time.Millisecond {
		t.Errorf("%d reads in %s", len(reads), took)
	}
}

func TestALostFrameLosesNoValueAndDoublesNoCommand(t *testing.T) {
	t.Parallel()
	w := &writes{}
	bus := &knxsim.Bus{OnWrite: w.take}
	bus.SetValue(1, octet(1))
	relay := drivertest.NewRelay(t, serve(t, bus))
	r := drivertest.Start(t, knxdriver.New, config(relay.Socket.String(), "0/0/1:5 0/0/2"), driver.Env{})
	r.AwaitValues(1)
	dropOne := func(words string) {
		var dropped atomic.Bool
		relay.Set(func(b []byte, toDevice bool) []byte {
			if strings.Contains(knx.Describe(b, toDevice), words) && !dropped.Swap(true) {
				return nil
			}
			return b
		})
	}
	dropOne("write 0/0/2")
	if err := r.Write(0, 42); err != nil || !slices.Equal(w.all(), []float64{42}) {
		t.Errorf("the write gets %v, and the bus took %v", err, w.all())
	}
	dropOne("write 0/0/1")
	bus.SetValue(1, octet(2))
	bus.SetValue(9, octet(0)) // whose number shows the gap
	r.AwaitValues(2)
}

func TestMistakesAreNamed(t *testing.T) {
	t.Parallel()
	c := config("tcp://127.0.0.1", "1/2/3", "1/8/3:1", "1/2/3:16.000", "1/2/3:1 0/0/0", "1/2/3:13.010")
	c.Points[4].Unit = "kWh"
	_, err := knxdriver.New(c)
	for _, want := range []string{"udp", "type is missing", `"1/8/3" is no group address`, "16.000 is not among", `"0/0/0" is no`, "is in Wh, and the point in kWh"} {
		if mistakes, _ := errors.AsType[driver.Mistakes](err); !strings.Contains(fmt.Sprintf("%v", []driver.Mistake(mistakes)), want) {
			t.Errorf("%v lacks %q", err, want)
		}
	}
}

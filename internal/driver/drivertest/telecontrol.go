package drivertest

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Loopback is the listen URL for any free port.
const Loopback = "tcp://127.0.0.1:0"

// Simulator is a device that serves on a TCP socket or a serial port.
type Simulator interface {
	Serve(ctx context.Context, listen string, ready func(address string)) error
}

// Serve runs a simulator until the test ends, and returns the URL at which it serves.
func Serve(tb testing.TB, simulator Simulator, listen string) string {
	tb.Helper()
	ready := make(chan string, 1)
	Go(tb, func(ctx context.Context) {
		defer close(ready)
		if err := simulator.Serve(ctx, listen, func(address string) { ready <- address }); err != nil {
			tb.Error(err)
		}
	})
	return <-ready
}

// SocketOf returns the socket of a tcp:// URL.
func SocketOf(url string) transport.Socket {
	return transport.Socket{Network: transport.TCP, Name: strings.TrimPrefix(url, "tcp://")}
}

// Telecontrol is Suite for a protocol of serial lines. It adds a run over a cable that drops and damages bytes, and
// silence on standby. longest is the size of the longest frame. The Socket of the devices that start makes is left empty.
func Telecontrol(t *testing.T, protocol driver.Protocol, longest int, start func() (Simulator, Device)) {
	t.Helper()
	overTCP := func(t *testing.T) Device {
		t.Helper()
		simulator, device := start()
		device.Socket = SocketOf(Serve(t, simulator, Loopback))
		return device
	}
	Suite(t, protocol, overTCP)
	Standby(t, protocol, overTCP)
	t.Run("noise", func(t *testing.T) {
		t.Parallel()
		simulator, device := start()
		cable := peer.NewNoisyCable(t, 1)
		Serve(t, simulator, "serial://"+cable.B+"?baud=115200")
		bench{T: t, Device: device, protocol: protocol}.noise(cable, longest)
	})
}

// Standby tests that a driver sends nothing once its context has ended.
func Standby(t *testing.T, protocol driver.Protocol, start func(*testing.T) Device) {
	t.Helper()
	t.Run("standby", func(t *testing.T) {
		t.Parallel()
		device := start(t)
		bench{t, device, protocol, NewRelay(t, device.Socket)}.standby()
	})
}

// ender is a sink that ends its driver's context in the middle of a report.
type ender func()

func (end ender) Report([]driver.Reading) { end() }
func (ender) Lost(error)                  {}

// standby checks that not a byte follows the end of a driver's context: the line then belongs to another centre.
func (b bench) standby() {
	b.Set(1)
	var relayed atomic.Int64
	b.relay.Set(func(bytes []byte, toDevice bool) []byte {
		if toDevice {
			relayed.Add(int64(len(bytes)))
		}
		return bytes
	})
	config := b.Config(b.relay.Socket)
	config.Poll, config.Timeout = 20*time.Millisecond, Patience
	d, err := b.protocol.New(config)
	if err != nil {
		b.Fatal(err)
	}
	recorder := &trace.Recorder{}
	sent := func() (bytes int64) {
		for _, frame := range recorder.Watch(0) {
			if frame.Sent {
				bytes += int64(len(frame.Bytes))
			}
		}
		return bytes
	}
	before := sent()
	ctx, end := context.WithTimeout(trace.With(b.Context(), recorder), Patience)
	defer end()
	d.Run(ctx, Complete(driver.Env{}), ender(func() {
		if ctx.Err() == nil {
			before = sent()
			end()
		}
	}))
	if writer, ok := d.(driver.Writer); ok && b.Written != nil {
		if err := writer.Write(b.Context(), 1, 5); !errors.Is(err, driver.ErrAway) {
			b.Errorf("a write on standby gets %v", err)
		}
	}
	b.relay.pumps.Wait() // they end with the connection
	if before == 0 || sent() != before || relayed.Load() > before {
		b.Errorf("%d bytes were sent before the end, and %d in all; the device got %d", before, sent(), relayed.Load())
	}
}

// noise checks that values and commands get through a bad line unchanged, in order, and at most once.
func (b bench) noise(cable *peer.NoisyCable, longest int) {
	config := b.Config(transport.Socket{})
	config.Connect, config.Poll, config.Timeout = "serial://"+cable.A+"?baud=115200", 20*time.Millisecond, quick
	b.Set(1)
	r := Start(b, b.protocol.New, config, driver.Env{})
	r.AwaitValues(1)
	cable.Space(longest)
	cable.Disturb(3 * longest)
	results, value := map[float64]error{}, 1.0
	for dropped, damaged := 0, 0; (dropped < 4 || damaged < 4 || b.Written != nil && len(b.Written()) == 0) && value < 100; dropped, damaged = cable.Harm() {
		value++
		b.Set(value)
		r.AwaitValues(value)
		if b.Written != nil {
			results[value] = r.Write(1, value)
		}
	}
	r.Stop()
	dropped, damaged := cable.Harm()
	counts := r.Trace.Counts()
	b.Logf("%v values; of %d bytes, %d were dropped and %d damaged; commands: %v", value, cable.Carried(), dropped, damaged, results)
	if dropped == 0 || damaged == 0 || counts.Timeouts+counts.Errors+counts.Discarded == 0 {
		b.Errorf("the noise has left no trace: %+v", counts)
	}
	last := 1.0
	for _, reading := range r.Readings(0) {
		if reading.Good() && reading.Use != driver.StoreOnly {
			if reading.Value != last && reading.Value != last+1 {
				b.Fatalf("%v follows %v", reading.Value, last)
			}
			last = reading.Value
		}
	}
	if b.Written != nil {
		b.checkCommands(results)
	}
}

// checkCommands holds what the device took against the result of the one command for each value.
func (b bench) checkCommands(results map[float64]error) {
	written := b.Written()
	for i, value := range written {
		err, sent := results[value]
		if !sent || slices.Contains(written[:i], value) || err != nil && !errors.Is(err, driver.ErrUnconfirmed) {
			b.Errorf("the device took %v, whose command got %v; in all it took %v", value, err, written)
		}
	}
	for value, err := range results {
		if err == nil && !slices.Contains(written, value) {
			b.Errorf("the command for %v is called done, and the device took %v", value, written)
		}
	}
	if len(written) == 0 {
		b.Error("no command got through")
	}
}

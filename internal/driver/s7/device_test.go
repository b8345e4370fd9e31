package s7_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	s7driver "github.com/lzh-scada/lzh/internal/driver/s7"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/s7"
	"github.com/lzh-scada/lzh/internal/sim/s7sim"
	"github.com/lzh-scada/lzh/internal/transport"
)

// config returns a controller that is read once an hour, and after each write.
func config(connect string, sources ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: time.Hour, Timeout: drivertest.Patience}
	for _, source := range sources {
		p := driver.Point{Kind: point.Setpoint, Source: source}
		if s, _ := s7.ParseSource(source); s.Area == s7.Inputs {
			p.Kind = point.Measurement
		}
		c.Points = append(c.Points, p)
	}
	return c
}

func serve(t *testing.T, c *s7sim.Controller) transport.Socket {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	drivertest.Go(t, func(ctx context.Context) { c.Serve(ctx, listener) })
	return transport.Socket{Network: transport.TCP, Name: listener.Addr().String()}
}

func set(c *s7sim.Controller, source string, value float64) {
	s, _ := s7.ParseSource(source)
	c.Set(s, value)
}

func TestSuite(t *testing.T) {
	t.Parallel()
	drivertest.Suite(t, driver.Protocol{New: s7driver.New, Device: s7driver.Form, Describe: s7.Describe}, func(t *testing.T) drivertest.Device {
		t.Helper()
		var mu sync.Mutex
		var written []float64
		var refusal error
		c := &s7sim.Controller{Writing: func(_ s7.Range, bytes []byte) error {
			mu.Lock()
			defer mu.Unlock()
			if refusal == nil {
				written = append(written, float64(bytes[0]))
			}
			return refusal
		}}
		set(c, "MB3", 0)
		return drivertest.Device{
			Socket: serve(t, c), Set: func(value float64) { set(c, "DB1.DBD0:real", value) },
			Config:  func(s transport.Socket) driver.Config { return config(s.String(), "DB1.DBD0:real", "MB3") },
			Written: func() []float64 { mu.Lock(); defer mu.Unlock(); return slices.Clone(written) },
			Refuse:  func() { mu.Lock(); defer mu.Unlock(); refusal = s7.NotAllowed },
		}
	})
}

func TestAgainstSnap7(t *testing.T) {
	t.Parallel()
	plc, fault := peer.StartS7(t), math.NaN()
	plc.Set(peer.S7Block1, 0, "41AA6666"+"FFFE"+"A5"+"80"+"C004000000000000"+"7FC00000")
	plc.Set(peer.S7Block1, 998, "0102")
	plc.Set(peer.S7Inputs, 1, "04")
	plc.Set(peer.S7Flags, 10, "00010000")
	r := drivertest.Start(t, s7driver.New, config(plc.Connect,
		"DB1.DBD0:float32", "DB1.DBW4", "DB1.DBX6.2", "DB1.DBX6.3", "DB1.DBB7:sint", "DB1.DBB8:lreal", "E1.2", "MD10:dint", "A4.7",
		"DB1.DBW998", "DB1.DBW999", "DB2.DBW0", "DB1.DBD16:real"), driver.Env{})
	r.AwaitValues(21.3, -2, 1, 0, -128, -2.5, 1, 65536, 0, 258, fault, fault, fault)

	for index, value := range map[int]float64{0: -1.5, 1: 300, 3: 1, 7: -2, 8: 1} {
		if err := r.Write(index, value); err != nil {
			t.Fatal(err)
		}
	}
	r.AwaitValues(-1.5, 300, 1, 1)
	if got := plc.Get(peer.S7Block1, 0, 8) + plc.Get(peer.S7Flags, 10, 4) + plc.Get(peer.S7Outputs, 4, 1); got != "BFC00000012CAD80"+"FFFFFFFE"+"80" {
		t.Errorf("the controller holds %s", got)
	}
	if err := r.Write(11, 1); !errors.Is(err, driver.ErrRejected) {
		t.Errorf("a write to a block that is not there: %v", err)
	}
	r.Stop()
	var packets []peer.Packet
	for _, frame := range r.Trace.Watch(0) {
		packets = append(packets, peer.Packet{ToDevice: frame.Sent, Payload: frame.Bytes})
	}
	peer.WellFormed(t, "cotp", peer.OverTCP, 102, packets)
}

func TestReadsAreMergedWithinTheAgreedSize(t *testing.T) {
	t.Parallel()
	c, sources, want := &s7sim.Controller{}, []string(nil), []float64(nil)
	for i := range 130 {
		source := fmt.Sprintf("DB1.DBD%d:dint", 4*i)
		if i >= 100 {
			source = fmt.Sprintf("DB%d.DBB3", i)
		}
		set(c, source, float64(i))
		sources, want = append(sources, source), append(want, float64(i))
	}
	r := drivertest.Start(t, s7driver.New, config(serve(t, c).String(), sources...), driver.Env{})
	r.AwaitValues(want...)
	r.Stop()
	// Of 240 bytes, an answer has 222 for data, and a request has room for 19 ranges.
	var reads []string
	for _, frame := range r.Trace.Watch(0) {
		if words := s7.Describe(frame.Bytes, true); strings.HasPrefix(words, "read") {
			first, _, _ := strings.Cut(words, ",")
			reads = append(reads, fmt.Sprint(first, " and ", strings.Count(words, ",")))
		}
	}
	if want := []string{"read DB1.DBB0 to 219 and 0", "read DB1.DBB220 to 399 and 7", "read DB107.DBB3 to 3 and 18", "read DB126.DBB3 to 3 and 3"}; !slices.Equal(reads, want) {
		t.Errorf("got %q", reads)
	}
}

package dnp3_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	dnp3driver "github.com/lzh-scada/lzh/internal/driver/dnp3"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/sim/dnp3sim"
	"github.com/lzh-scada/lzh/internal/transport"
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

// bench is a simulated outstation that remembers what it was asked.
type bench struct {
	*dnp3sim.Outstation

	mu       sync.Mutex
	requests []dnp3.Fragment
	written  []float64
	status   dnp3.Status
}

func newBench(address uint16) *bench {
	b := &bench{Outstation: dnp3sim.New(address, 1)}
	b.OnRequest(func(f dnp3.Fragment) { b.locked(func() { b.requests = append(b.requests, f) }) })
	b.OnCommand(func(v dnp3.Value) (status dnp3.Status) {
		b.locked(func() {
			if status = b.status; status == dnp3.Accepted {
				b.written = append(b.written, v.Number)
			}
		})
		return status
	})
	return b
}

func (b *bench) locked(f func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	f()
}

func (b *bench) serve(t *testing.T) string {
	t.Helper()
	return drivertest.Serve(t, dnp3sim.Line{b.Outstation}, drivertest.Loopback)
}

// asked returns the requests so far, without reads and confirmations, each as its function and objects in hex.
func (b *bench) asked() (requests []string) {
	b.locked(func() {
		for _, f := range b.requests {
			if f.Function > dnp3.Read {
				requests = append(requests, strings.TrimSpace(fmt.Sprintf("%02X % X", uint8(f.Function), f.Objects)))
			}
		}
	})
	return requests
}

func (b *bench) count(function dnp3.Function) (n int) {
	b.locked(func() {
		n = len(slices.DeleteFunc(slices.Clone(b.requests), func(f dnp3.Fragment) bool { return f.Function != function }))
	})
	return n
}

func TestSuite(t *testing.T) {
	t.Parallel()
	protocol := driver.Protocol{New: dnp3driver.New, Device: dnp3driver.Form, Describe: dnp3.Describe, Browses: true}
	for name, options := range map[string]driver.Options{
		"usual":     nil,
		"confirmed": {"link_confirm": "always", "operate": "direct", "integrity": "1h", "unsolicited": "1", "character_timeout": "50ms"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			drivertest.Telecontrol(t, protocol, 60, func() (drivertest.Simulator, drivertest.Device) {
				b := newBench(10)
				b.Set(dnp3.AnalogOutput, 0, 0)
				return dnp3sim.Line{b.Outstation}, drivertest.Device{
					Config: func(s transport.Socket) driver.Config {
						return config("tcp://"+cmp.Or(s.Name, "unused:1"), options, "measurement analog-input:0", "setpoint analog-output:0")
					},
					Set:     func(v float64) { b.Set(dnp3.AnalogInput, 0, v) },
					Restart: b.Restart,
					Written: func() (w []float64) { b.locked(func() { w = slices.Clone(b.written) }); return w },
					Refuse:  func() { b.locked(func() { b.status = 6 }) },
				}
			})
		})
	}
}

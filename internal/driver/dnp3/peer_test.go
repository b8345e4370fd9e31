package dnp3_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
)

// tap listens in on a connection.
type tap struct {
	connect string

	mu      sync.Mutex
	rest    map[bool][]byte
	packets []peer.Packet
}

func newTap(t *testing.T, device string) *tap {
	t.Helper()
	relay := drivertest.NewRelay(t, drivertest.SocketOf(device))
	tap := &tap{connect: relay.Socket.String(), rest: map[bool][]byte{}}
	relay.Set(func(b []byte, toDevice bool) []byte {
		tap.mu.Lock()
		defer tap.mu.Unlock()
		rest := slices.Concat(tap.rest[toDevice], b)
		for _, size, err := dnp3.ParseFrame(rest); err == nil; _, size, err = dnp3.ParseFrame(rest) {
			tap.packets, rest = append(tap.packets, peer.Packet{ToDevice: toDevice, Payload: rest[:size]}), rest[size:]
		}
		tap.rest[toDevice] = rest
		return b
	})
	return tap
}

func (t *tap) frames() []peer.Packet {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.packets)
}

const plant = `
max_events: 5000
unsolicited: {hold_time: 20ms, max_events: 50}
breakers:
  - {name: pump, status_index: 0, control_index: 0, closed: true, travel_time: 10ms, class: 1}
  - {name: locked, status_index: 1, control_index: 1, interlocked: true, class: 1}
analogs:
  - {name: flow, index: 0, signal: fixed, min: 21.5, max: 21.5, class: 2}
counters:
  - {name: energy, index: 0, per_second: 100, class: 3}
setpoints:
  - {index: 1, name: room, min: 5, max: 28, initial: 20, class: 2}
`

var plantPoints = []string{
	"measurement analog-input:0", "switch binary-input:0 binary-output:0:trip-close", "switch binary-input:1 binary-output:1",
	"setpoint analog-output:1", "counter counter:0", "counter frozen-counter:0", "switch binary-input:0 binary-output:0:direct",
}

func overBothLinks(t *testing.T, test func(*testing.T, peer.Link)) {
	t.Helper()
	for _, link := range []peer.Link{peer.TCP, peer.Serial} {
		t.Run(string(link), func(t *testing.T) {
			t.Parallel()
			test(t, link)
		})
	}
}

// write repeats a command only while it is certain that nothing was operated.
func write(t *testing.T, r *drivertest.Running, index int, value float64) (err error) {
	t.Helper()
	drivertest.Eventually(t, "the outstation to be there", func() bool { err = r.Write(index, value); return !errors.Is(err, driver.ErrAway) })
	return err
}

func TestPeerValuesCommandsAndRestart(t *testing.T) {
	t.Parallel()
	overBothLinks(t, func(t *testing.T, link peer.Link) {
		t.Helper()
		outstation := peer.StartDNP3(t, link, plant, "-unsolicited")
		options := driver.Options{"unsolicited": "1,2,3", "integrity": "1h", "freeze": "300ms"}
		if link == peer.Serial {
			options["link_confirm"], options["frame_size"] = "always", "24"
		}
		c := config(outstation.Connect, options, plantPoints...)
		c.Poll, c.Timeout = 100*time.Millisecond, 2*time.Second
		r := start(t, c)
		r.AwaitValues(21.5, 1, 0, 20)
		if err := errors.Join(write(t, r, 1, 0), write(t, r, 3, 22.5)); err != nil {
			t.Fatal(err)
		}
		r.AwaitValues(21.5, 0, 0, 22.5)
		for index, want := range map[int]string{2: "takes no such command (status 4)", 3: "out of range (status 12)"} {
			if err := write(t, r, index, 1); !errors.Is(err, driver.ErrRejected) || !strings.Contains(err.Error(), want) {
				t.Errorf("point %d gets %v, want %q", index, err, want)
			}
		}
		r.Await(5, "a frozen count", func(got driver.Reading) bool { return got.Good() && got.Value > 0 })
		if len(stamped(r, 1)) == 0 {
			t.Error("the breaker's event has no time of the outstation")
		}

		outstation.Stop()
		outstation.Start()
		r.AwaitValues(21.5, 1, 0, 20) // only a general interrogation tells of these
		if err := write(t, r, 6, 0); err != nil {
			t.Fatal(err)
		}
		r.AwaitValues(21.5, 0)
	})
}

// breakers is the size of a storm's plant. The peer opens and closes each odd one four times a second.
const breakers = 250

func stormPlant(buffer int) (plant string, points []string) {
	plant = fmt.Sprintf("max_events: %d\nunsolicited: {hold_time: 20ms}\nsetpoints: [{index: 0, name: room}]\nbreakers:\n", buffer)
	for i := range breakers {
		plant += fmt.Sprintf("  - {name: b%d, status_index: %[1]d, control_index: %[1]d, class: 1}\n", i)
		points = append(points, fmt.Sprint("signal binary-input:", i))
	}
	return plant, append(points, "setpoint analog-output:0")
}

func TestPeerEventStorm(t *testing.T) {
	t.Parallel()
	overBothLinks(t, func(t *testing.T, link peer.Link) {
		t.Helper()
		plant, points := stormPlant(100_000)
		connect := peer.StartDNP3(t, link, plant, "-unsolicited", "-inject", "event-storm=1000").Connect
		var tap *tap
		if link == peer.TCP {
			tap = newTap(t, connect)
			connect = tap.connect
		}
		c := config(connect, driver.Options{"unsolicited": "1,2,3"}, points...)
		c.Poll, c.Timeout = 500*time.Millisecond, 3*time.Second
		r := start(t, c)
		drivertest.Eventually(t, "ten events of each breaker", func() bool { return len(stamped(r, breakers-1)) >= 10 })
		if err := write(t, r, breakers, 7); err != nil {
			t.Errorf("a command in the storm gets %v", err)
		}
		r.Await(breakers, "7", func(got driver.Reading) bool { return got.Value == 7 })
		r.Stop()
		// A breaker's events alternate, so a lost or a doubled one shows.
		total := 0
		for index := 1; index < breakers; index += 2 {
			events := stamped(r, index)
			if total += len(events); len(events) < 10 {
				t.Fatalf("breaker %d has %d events", index, len(events))
			}
			for i := 1; i < len(events); i++ {
				if events[i].Time <= events[i-1].Time || events[i].Value == events[i-1].Value {
					t.Fatalf("event %d, %+v, follows %+v", i, events[i], events[i-1])
				}
			}
		}
		if t.Log(total, "events"); tap != nil {
			peer.WellFormed(t, "dnp3", peer.OverTCP, 20000, slices.DeleteFunc(tap.frames(), func(p peer.Packet) bool { return !p.ToDevice }))
		}
	})
}

func TestPeerOverflow(t *testing.T) {
	t.Parallel()
	plant, _ := stormPlant(20)
	outstation := peer.StartDNP3(t, peer.TCP, plant, "-inject", "event-storm=1000")
	r := start(t, config(outstation.Connect, driver.Options{"unsolicited": "keep"}, "signal indication:overflow"))
	drivertest.Eventually(t, "the overflow to show", func() bool {
		return slices.ContainsFunc(r.Readings(0), func(got driver.Reading) bool { return got.Value == 1 })
	})
	if problem := r.Trace.Counts().LastProblem; !strings.Contains(problem, "event buffer overflow") {
		t.Errorf("the diagnosis says %q", problem)
	}
}

func TestPeerFaults(t *testing.T) {
	t.Parallel()
	outstation := peer.StartDNP3(t, peer.TCP, plant, "-inject", "restart-after=300ms", "-inject", "offline-every=500ms", "-inject", "device-trouble")
	tap := newTap(t, outstation.Connect)
	r := start(t, config(tap.connect, nil, "measurement analog-input:0", "signal indication:trouble"))
	r.Await(0, "stale", has(point.Stale))
	r.AwaitValues(21.5, 1)
	drivertest.Eventually(t, "three restarts to be cleared", func() bool {
		cleared := slices.DeleteFunc(tap.frames(), func(p peer.Packet) bool {
			return !p.ToDevice || !strings.Contains(dnp3.Describe(p.Payload, true), "g80v1")
		})
		return len(cleared) >= 3
	})
}

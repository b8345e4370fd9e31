package bdk3_test

import (
	"context"
	"fmt"
	"math"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.bug.st/serial"

	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// modem is a port with DSR.
type modem struct {
	net.Conn
	dsr atomic.Bool
}

func (m *modem) GetModemStatusBits() (*serial.ModemStatusBits, error) {
	return &serial.ModemStatusBits{DSR: m.dsr.Load()}, nil
}

// master is the far end of a station in virtual time, which starts at a full hour.
type master struct {
	*testing.T
	*bdk3.Station
	port   *modem
	stream *transport.Stream
	trace  trace.Recorder
	deaf   bool // it acknowledges nothing
}

func place(text string) bdk3.Place {
	p, err := bdk3.Notation{Vectors: true}.Parse(text)
	if err != nil {
		panic(err)
	}
	return p
}

func withStation(t *testing.T, change func(*bdk3.Habits), places string, test func(*master)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		habits := bdk3.Brisk()
		habits.Timeout, habits.TestInterval = 2*time.Second, 24*time.Hour
		change(&habits)
		var list []bdk3.Place
		for text := range strings.FieldsSeq(places) {
			list = append(list, place(text))
		}
		near, far := net.Pipe()
		m := &master{T: t, Station: bdk3.NewStation(habits, list), port: &modem{Conn: far}}
		go func() {
			_ = transport.UseStream(m.port, transport.Address{}, bdk3.UsualTiming, func(s *transport.Stream) error {
				return m.Converse(trace.With(t.Context(), &m.trace), s)
			})
		}()
		_ = transport.UseStream(near, transport.Address{}, bdk3.UsualTiming, func(s *transport.Stream) error {
			m.stream = s
			test(m)
			return nil
		})
	})
}

func (m *master) send(header byte, content bdk3.Content) {
	f := bdk3.Frame{Header: header}
	if content != nil {
		f.Data = content.Encode(bdk3.Origin{})
	}
	_ = m.stream.Send(context.Background(), f.Encode()...)
}

// expect listens for a time, and compares each frame's header, kind, group and information.
func (m *master) expect(within time.Duration, want ...string) {
	m.Helper()
	var got []string
	for deadline := time.Now().Add(within); ; {
		if ready, _ := m.stream.Await(m.Context(), deadline, nil); !ready {
			break
		}
		f, _ := bdk3.ReadFrame(func() (byte, error) { return m.stream.Next(m.Context()) })
		if got = append(got, fmt.Sprintf("%02X", f.Header)); len(f.Data) > 0 {
			got[len(got)-1] += fmt.Sprintf(" %02X %X", f.Data[1], []byte(f.Data[4:min(len(f.Data), map[bool]int{true: 6, false: 99}[bdk3.Kind(f.Data[1]).IsMessage()])]))
		}
		if f.Header&bdk3.Sends != 0 && !m.deaf {
			m.send(bdk3.Acknowledges, nil)
		}
	}
	if strings.Join(got, ", ") != strings.Join(want, ", ") {
		m.Errorf("at %s got\n%q, want\n%q", time.Now().UTC().Format(time.TimeOnly), got, want)
	}
}

func (m *master) tell(text string, state uint8) {
	m.Tell(bdk3.Message{Key: place(text).Key, State: state}, true)
}

const test, testAgain = "01", "11"

func TestStartAndInterrogation(t *testing.T) {
	t.Parallel()
	withStation(t, func(h *bdk3.Habits) { h.StartupDelay, h.TestInterval = 40*time.Second, 20*time.Second }, "eim:1.0 dom:1.1 sem:2.9:ga=0 dem:3.0", func(m *master) {
		m.tell("eim:1.0", 1)
		m.tell("dom:1.1", bdk3.Off)
		m.send(bdk3.Sends, bdk3.Call{})
		m.expect(39 * time.Second)
		m.expect(22*time.Second, test, test)
		m.send(bdk3.Sends, bdk3.Call{})
		m.expect(time.Second, "05 39 005090", "01 0D 010900000000000000", "01 0D 020000000000000000", "01 39 004850", "01 39 005050")
		m.tell("sem:2.9", 1)
		m.tell("dem:3.0", 1)
		m.tell("dem:3.0", 0)
		m.expect(time.Second, "01 29 0289", "01 2D 0380")
		m.send(bdk3.Sends, bdk3.Call{})
		m.expect(time.Second, "05 39 005090", "01 0D 010900000000000000", "01 0D 020100000000000000", "01 39 004830", "01 39 005030")
	})
}

func TestOldMessagesGoFirst(t *testing.T) {
	t.Parallel()
	for dropNew, kept := range map[bool][]string{false: {"01 2E 0181", "01 2E 0182"}, true: {"01 2E 0180", "01 2E 0181"}} {
		habits := func(h *bdk3.Habits) { h.StoreSize, h.DropNew, h.BlockedWithDSR = 2, dropNew, new(true) }
		withStation(t, habits, "eim:1.0 eim:1.1 eim:1.2 dem:2.0", func(m *master) {
			m.expect(time.Second, test)
			m.deaf = true
			m.tell("eim:1.0", 1)
			m.expect(10*time.Second, "01 2E 0180", "11 2E 0180", "11 2E 0180")
			m.tell("eim:1.1", 1)
			m.tell("dem:2.0", 1)
			m.tell("eim:1.2", 1)
			m.deaf = false
			m.port.dsr.Store(true)
			m.send(bdk3.Sends, bdk3.Call{})
			m.expect(10*time.Second, "05")
			m.port.dsr.Store(false)
			m.expect(time.Second, append(kept, "01 39 005090", "01 0D 010700000000000000", "01 39 004830", "01 39 005030")...)
			if counts := m.trace.Counts(); counts.Errors != 1 || counts.Timeouts != 3 {
				t.Errorf("counted %+v", counts)
			}
		})
	}
}

func TestARepeatedCommandCountsOnce(t *testing.T) {
	t.Parallel()
	withStation(t, func(*bdk3.Habits) {}, "", func(m *master) {
		var commands atomic.Int32
		m.OnCommand = func(bdk3.Command) { commands.Add(1) }
		m.deaf = true
		m.expect(3*time.Second, test, testAgain)
		m.send(bdk3.Acknowledges, nil)
		command := bdk3.Command{Key: place("impulse:1.0").Key, On: true}
		for _, header := range []byte{bdk3.Sends, bdk3.Sends | bdk3.Repeats, bdk3.Sends} {
			m.send(header, command)
			m.expect(time.Second, "04")
		}
		if commands.Load() != 2 {
			t.Errorf("%d commands", commands.Load())
		}
	})
}

func TestMeasurementsArePacked(t *testing.T) {
	t.Parallel()
	withStation(t, func(h *bdk3.Habits) { h.Window, h.Pack8 = 2*time.Second, 2 }, "mv8:0.0 mv8:0.1:factor=10 mv8:0.2:offset=20", func(m *master) {
		m.expect(time.Second, test, "01 30 00FF01FF", "01 30 02FF")
		m.Set(place("mv8:0.0").Key, 251)
		m.Set(place("mv8:0.1").Key, 2.46)
		m.Set(place("mv8:0.2").Key, -4)
		m.expect(1900*time.Millisecond, "01 30 00FB0119")
		m.expect(time.Second, "01 30 0210")
	})
}

func TestCounters(t *testing.T) {
	t.Parallel()
	for relative, want := range map[bool][][]string{
		false: {{"01 23 098340000100", "01 23 098240FF00"}, {"01 23 098140000200", "01 23 0980400100"}, {"01 23 0980400200"}},
		true:  {{"01 23 0983C0000000", "01 23 0982C00000"}, {"01 23 0980400280"}, {"01 23 0980400100"}},
	} {
		habits := func(h *bdk3.Habits) {
			h.CounterCycle, h.CounterDelay, h.CountRelative = 5*time.Minute, 10*time.Second, relative
		}
		withStation(t, habits, "active:9.1 reactive:9.1", func(m *master) {
			m.expect(9*time.Second, test)
			m.Set(place("reactive:9.1").Key, math.NaN())
			for i, count := range []float64{0x2FF, 0x401, 0x402} {
				m.Set(place("active:9.1").Key, count)
				m.expect(5*time.Minute, want[i]...)
			}
		})
	}
}

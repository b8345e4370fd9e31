package modbus_test

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	modbusdriver "github.com/lzh-scada/lzh/internal/driver/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

// shortTimeout is for the tests that wait for it to run out.
const shortTimeout = 400 * time.Millisecond

func eachFraming(t *testing.T, test func(*testing.T, modbus.Framing)) {
	t.Helper()
	t.Parallel()
	for _, framing := range []modbus.Framing{modbus.MBAP, modbus.RTU} {
		t.Run(framing.String(), func(t *testing.T) {
			t.Parallel()
			test(t, framing)
		})
	}
}

func sources(format string, count, step int) (list []string) {
	for i := range count {
		list = append(list, fmt.Sprintf(format, i*step))
	}
	return list
}

func TestReadsAreMergedWithoutSplittingAValue(t *testing.T) {
	m := startMock(t, modbus.MBAP, nil)
	c := config(m.connect, append(sources("holding:%d:float32", 100, 2), "holding:216", "holding:234", "coil:0", "coil:200")...)
	c.Poll = time.Hour
	r := run(t, new(transport.Lines), c)
	r.awaitValues(make([]float64, len(c.Points))...)
	want := []call{{1, false, 0, 201}, {1, false, 0, 124}, {1, false, 124, 93}, {1, false, 234, 1}}
	if got := m.takeCalls(); !slices.Equal(got, want) {
		t.Errorf("asked for %v, want %v", got, want)
	}
}

func TestEachPointIsReadAtItsOwnInterval(t *testing.T) {
	m := startMock(t, modbus.MBAP, nil)
	c := config(m.connect, "holding:0", "holding:1")
	c.Points[1].Poll = time.Hour
	run(t, new(transport.Lines), c).awaitReports(10)
	if slow := slices.DeleteFunc(m.takeCalls(), func(c call) bool { return c.address == 0 && c.count == 1 }); len(slow) != 1 {
		t.Errorf("beside the quick point, the driver asked for %v", slow)
	}
}

func TestARefusalIsRememberedUntilItEnds(t *testing.T) {
	m := startMock(t, modbus.MBAP, func(c call) error {
		if c.address <= 5 && 5 < c.address+c.count {
			return modbus.IllegalAddress
		}
		return nil
	})
	r := run(t, new(transport.Lines), config(m.connect, sources("holding:%d", 8, 1)...))
	r.awaitValues(0, 0, 0, 0, 0, math.NaN(), 0, 0)
	m.takeCalls()
	r.awaitReports(20)
	for _, c := range m.takeCalls() {
		if c.count > 1 && c.address <= 5 && 5 < c.address+c.count {
			t.Fatalf("asked for the refused range %v again", c)
		}
	}
	r.locked(func() {
		if reason := r.latest[5].Reason; !strings.Contains(reason, "holding:5: illegal data address") {
			t.Errorf("the reason is %q", reason)
		}
		if n := strings.Count(r.log.String(), "refuses"); n != 1 {
			t.Errorf("the refusal was logged %d times", n)
		}
	})

	m.locked(func() { m.react = nil })
	r.awaitValues(make([]float64, 8)...)
	r.awaitReports(5)
	if calls := m.takeCalls(); calls[len(calls)-1].count != 8 {
		t.Errorf("the reads were not merged again: %v", calls)
	}
}

func TestOneLostFrameIsNoOutage(t *testing.T) {
	for _, failure := range []error{modbus.ErrSilent, modbus.Busy, modbus.GatewayNoReply} {
		t.Run(failure.Error(), func(t *testing.T) {
			eachFraming(t, func(t *testing.T, framing modbus.Framing) {
				t.Helper()
				n := 0
				m := startMock(t, framing, func(call) error {
					if n++; n == 3 {
						return failure
					}
					return nil
				})
				c := config(m.connect, "holding:0")
				c.Timeout = time.Second
				r := run(t, new(transport.Lines), c)
				r.awaitReports(6)
				r.wantOutages(0)
			})
		})
	}
}

func TestADeadDeviceIsLostOnceAndSparesItsNeighbour(t *testing.T) {
	eachFraming(t, func(t *testing.T, framing modbus.Framing) {
		t.Helper()
		unanswered := 0
		m := startMock(t, framing, func(c call) error {
			if c.unit == 2 {
				unanswered++
				return modbus.ErrSilent
			}
			return nil
		})
		lines, c := new(transport.Lines), config(m.connect, "holding:0", "input:0", "coil:0")
		neighbour := run(t, lines, c)
		c.Options, c.Timeout = driver.Options{"unit": "2"}, shortTimeout
		dead := run(t, lines, c)
		dead.awaitLoss("no reply from unit 2")
		neighbour.awaitReports(60)
		m.locked(func() {
			if unanswered > 10 {
				t.Errorf("the dead device had %d turns while its neighbour had 60", unanswered)
			}
			m.react = nil
		})
		dead.awaitValues(0, 0, 0)
		dead.wantOutages(1)
		neighbour.wantOutages(0)
	})
}

func TestAGatewayThatCannotReachTheDeviceMeansAway(t *testing.T) {
	for _, code := range []modbus.Exception{modbus.GatewayNoPath, modbus.GatewayNoReply} {
		m := startMock(t, modbus.MBAP, func(call) error { return code })
		r := run(t, new(transport.Lines), config(m.connect, "holding:0", "holding:1"))
		r.awaitLoss("gateway")
		if r.wantOutages(1); r.reports > 0 {
			t.Errorf("%v was reported as readings: %v", code, r.latest)
		}
	}
}

func TestSilenceOnOneRangeDoesNotMakeTheDeviceFlap(t *testing.T) {
	t.Parallel()
	asked := make(chan struct{}, 100)
	m := startMock(t, modbus.MBAP, func(c call) error {
		if c.address == 500 {
			asked <- struct{}{}
			return modbus.ErrSilent
		}
		return nil
	})
	c := config(m.connect, "holding:0", "holding:500")
	c.Timeout = shortTimeout
	r := run(t, new(transport.Lines), c)
	for range 5 {
		<-asked
	}
	r.awaitLoss("reading holding:500")
	r.wantOutages(1)
}

func TestDevicesBehindOneAddressShareAConnection(t *testing.T) {
	m, lines := startMock(t, modbus.RTU, nil), new(transport.Lines)
	first := run(t, lines, config(m.connect, "holding:0"))
	c := config(strings.TrimPrefix(m.connect, "rtu+"), "holding:0")
	c.Options = driver.Options{"unit": "2", "framing": "rtu"}
	second := run(t, lines, c)
	first.awaitReports(3)
	second.awaitReports(3)
	m.locked(func() {
		if m.connections != 1 {
			t.Errorf("%d connections", m.connections)
		}
	})
}

func TestADeviceAtOddsWithItsLineWaitsForIt(t *testing.T) {
	m, lines := startMock(t, modbus.MBAP, nil), new(transport.Lines)
	address, _ := transport.ParseAddress(m.connect)
	other, err := lines.Acquire(address, "M-Bus")
	if err != nil {
		t.Fatal(err)
	}
	r := run(t, lines, config(m.connect, "holding:0"))
	r.awaitLoss("another device speaks M-Bus")
	other.Release()
	r.awaitValues(0)
}

// steady is a device whose registers all hold 0x41AA, and that allocates nothing.
type steady struct{}

func (steady) ReadCells(_ uint8, _ modbus.Table, _ uint16, cells []uint16) error {
	for i := range cells {
		cells[i] = 0x41AA
	}
	return nil
}

func (steady) WriteCells(uint8, modbus.Table, uint16, []uint16) error { return modbus.IllegalFunction }

// stepper is a sink that lets the driver make one report at a time.
type stepper struct {
	ctx     context.Context
	reports chan error
}

func (s stepper) Report([]driver.Reading) { s.Lost(nil) }

func (s stepper) Lost(reason error) {
	select {
	case s.reports <- reason:
	case <-s.ctx.Done():
	}
}

// pollSteady polls one request's worth of points without a pause, and returns a wait for one report.
func pollSteady(tb testing.TB, points []string) (step func()) {
	tb.Helper()
	c := config(serve(tb, steady{}), points...)
	c.Poll = time.Nanosecond
	d, err := modbusdriver.New(c)
	if err != nil {
		tb.Fatal(err)
	}
	reports := make(chan error)
	background(tb, func(ctx context.Context) {
		d.Run(ctx, driver.Env{Lines: new(transport.Lines), Log: slog.New(slog.DiscardHandler)}, stepper{ctx, reports})
	})
	return func() {
		if err := <-reports; err != nil {
			tb.Fatal(err)
		}
	}
}

func TestPollingAllocatesNothingPerValue(t *testing.T) {
	step := pollSteady(t, sources("holding:%d:float32", 62, 2))
	if n := testing.AllocsPerRun(200, step); n > 5 {
		t.Errorf("%v allocations for a request of 62 values", n)
	}
}

func BenchmarkPoll(b *testing.B) {
	for name, points := range map[string][]string{
		"uint16": sources("holding:%d", 100, 1), "float32": sources("holding:%d:float32", 50, 2),
	} {
		b.Run(name, func(b *testing.B) {
			step := pollSteady(b, points)
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
			b.ReportMetric(float64(b.N*len(points))/b.Elapsed().Seconds(), "values/s")
		})
	}
}

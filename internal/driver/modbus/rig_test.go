package modbus_test

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	modbusdriver "github.com/lzh-scada/lzh/internal/driver/modbus"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

// patience is how long a test waits for what should happen at once.
const patience = 15 * time.Second

// rig is a running driver with all that it has told its sink and its log.
type rig struct {
	driver.Writer
	t    *testing.T
	stop func()

	mu      sync.Mutex
	changed chan struct{}
	latest  map[int]driver.Reading
	reports int
	away    bool
	losses  []error
	log     strings.Builder
}

// config returns a quickly polled device. Its points are setpoints where they can be written.
func config(connect string, sources ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: 5 * time.Millisecond, Timeout: 5 * time.Second, Options: driver.Options{}}
	for _, source := range sources {
		p := driver.Point{Kind: point.Measurement, Source: source}
		if s, _ := modbus.ParseSource(source); s.Table.Writable() {
			p.Kind = point.Setpoint
		}
		c.Points = append(c.Points, p)
	}
	return c
}

func run(t *testing.T, lines *transport.Lines, c driver.Config) *rig {
	t.Helper()
	return runWith(t, lines, c, func(r *rig) driver.Sink { return r })
}

// runWith puts a sink of the test's own between the driver and the rig.
func runWith(t *testing.T, lines *transport.Lines, c driver.Config, sink func(*rig) driver.Sink) *rig {
	t.Helper()
	d, err := modbusdriver.New(c)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{Writer: d.(driver.Writer), t: t, changed: make(chan struct{}, 1), latest: map[int]driver.Reading{}}
	env := driver.Env{Lines: lines, Log: slog.New(slog.NewTextHandler(logWriter{r}, nil))}
	r.stop = background(t, func(ctx context.Context) { d.Run(ctx, env, sink(r)) })
	return r
}

func background(tb testing.TB, work func(context.Context)) (stop func()) {
	tb.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	var done sync.WaitGroup
	done.Go(func() { work(ctx) })
	stop = func() { cancel(); done.Wait() }
	tb.Cleanup(stop)
	return stop
}

type logWriter struct{ *rig }

func (w logWriter) Write(b []byte) (int, error) {
	w.locked(func() { w.log.Write(b) })
	return len(b), nil
}

func (r *rig) locked(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
	select {
	case r.changed <- struct{}{}:
	default:
	}
}

func (r *rig) Report(readings []driver.Reading) {
	r.locked(func() {
		r.reports, r.away = r.reports+1, false
		for _, reading := range readings {
			r.latest[reading.Index] = reading
		}
	})
}

func (r *rig) Lost(reason error) {
	r.locked(func() { r.losses, r.away = append(r.losses, reason), true })
}

// await blocks until a condition on the rig's fields holds.
func (r *rig) await(what string, holds func() bool) {
	r.t.Helper()
	limit := time.After(patience)
	for {
		r.mu.Lock()
		ok, readings, losses := holds(), fmt.Sprint(r.latest), fmt.Sprint(r.losses)
		r.mu.Unlock()
		if ok {
			return
		}
		select {
		case <-r.changed:
		case <-limit:
			r.t.Fatalf("waited in vain for %s; readings %s, losses %s", what, readings, losses)
		}
	}
}

// awaitValues waits for the first points to have these values; NaN stands for a sensor fault.
func (r *rig) awaitValues(want ...float64) {
	r.t.Helper()
	r.await(fmt.Sprint(want), func() bool {
		for i, value := range want {
			got, heard := r.latest[i]
			if !heard || !point.SameValue(got.Value, value) || got.HasValue() == got.Status.Has(point.SensorFault) {
				return false
			}
		}
		return !r.away
	})
}

func (r *rig) awaitReports(n int) {
	r.t.Helper()
	r.locked(func() { n += r.reports })
	r.await("more reports", func() bool { return r.reports >= n })
}

func (r *rig) awaitLoss(text string) {
	r.t.Helper()
	r.await("a loss for "+text, func() bool { return r.away && strings.Contains(r.losses[len(r.losses)-1].Error(), text) })
}

// wantOutages stops the driver, and checks how often it told the sink and the log of an outage.
func (r *rig) wantOutages(n int) {
	r.t.Helper()
	r.stop()
	if logged := strings.Count(r.log.String(), "is away"); len(r.losses) != n || logged != n {
		r.t.Errorf("lost for %v and logged %d times, want %d", r.losses, logged, n)
	}
}

// call is a request that reached a mock.
type call struct {
	unit           uint8
	write          bool
	address, count int
}

// mock is a device that misbehaves to order. All its tables and units share one memory.
type mock struct {
	connect string

	mu          sync.Mutex
	cells       [1 << 16]uint16
	calls       []call
	connections int
	react       func(call) error // may refuse a request; called with mu held
}

type countingListener struct {
	net.Listener
	*mock
}

func (l countingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	l.locked(func() { l.connections++ })
	return conn, err
}

func startMock(tb testing.TB, framing modbus.Framing, react func(call) error) *mock {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	m := &mock{connect: "tcp://" + listener.Addr().String(), react: react}
	if framing == modbus.RTU {
		m.connect = "rtu+" + m.connect
	}
	background(tb, func(ctx context.Context) {
		if err := (modbus.Server{Framing: framing, Handler: m}).Serve(ctx, countingListener{listener, m}); err != nil {
			tb.Error(err)
		}
	})
	return m
}

func (m *mock) locked(f func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	f()
}

func (m *mock) handle(c call, to, from []uint16) (err error) {
	m.locked(func() {
		m.calls = append(m.calls, c)
		if m.react != nil {
			err = m.react(c)
		}
		if err == nil {
			copy(to, from)
		}
	})
	return err
}

func (m *mock) ReadCells(unit uint8, _ modbus.Table, address uint16, cells []uint16) error {
	return m.handle(call{unit, false, int(address), len(cells)}, cells, m.cells[address:])
}

func (m *mock) WriteCells(unit uint8, _ modbus.Table, address uint16, cells []uint16) error {
	return m.handle(call{unit, true, int(address), len(cells)}, m.cells[address:], cells)
}

// takeCalls returns the requests since it was last called.
func (m *mock) takeCalls() (calls []call) {
	m.locked(func() { calls, m.calls = m.calls, nil })
	return calls
}

func writes(calls []call) int {
	return len(slices.DeleteFunc(calls, func(c call) bool { return !c.write }))
}

// serve starts a Modbus TCP server and returns its address.
func serve(tb testing.TB, handler modbus.Handler) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	background(tb, func(ctx context.Context) {
		if err := (modbus.Server{Handler: handler}).Serve(ctx, listener); err != nil {
			tb.Error(err)
		}
	})
	return "tcp://" + listener.Addr().String()
}

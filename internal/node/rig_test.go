package node_test

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/transport"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// controller is a Modbus device that counts what it is asked.
type controller struct {
	connect string

	mu     sync.Mutex
	cells  [16]uint16
	reads  int
	writes [16]int
}

func (c *controller) ReadCells(_ uint8, _ modbus.Table, address uint16, cells []uint16) error {
	c.locked(func() { c.reads++; copy(cells, c.cells[address:]) })
	return nil
}

func (c *controller) WriteCells(_ uint8, _ modbus.Table, address uint16, cells []uint16) error {
	c.locked(func() { c.writes[address]++; copy(c.cells[address:], cells) })
	return nil
}

func (c *controller) locked(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}

func (c *controller) written(address int) (count int) {
	c.locked(func() { count = c.writes[address] })
	return count
}

// rig is a centre, a line and a building with a controller. The site is "a".
type rig struct {
	*servertest.Server
	t          *testing.T
	controller *controller
	line       *drivertest.Relay
	config     node.Config
	log        logged
}

type logged struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *logged) Write(b []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(b)
}

func (l *logged) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func startRig(t *testing.T) *rig {
	t.Helper()
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{Server: servertest.Start(t), t: t, controller: &controller{connect: "tcp://" + listener.Addr().String()}}
	drivertest.Go(t, func(ctx context.Context) { _ = modbus.Server{Handler: r.controller}.Serve(ctx, listener) })
	r.line = drivertest.NewRelay(t, transport.Socket{Network: transport.TCP, Name: strings.TrimPrefix(r.Base, "http://")})
	r.config = node.Config{
		DataDir: t.TempDir(), Site: "a", Centre: &url.URL{Scheme: "http", Host: r.line.Socket.Name},
		Version: "v9.9", Drivers: drivers.All(), Log: slog.New(slog.NewTextHandler(&r.log, nil)),
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(r.log.String())
		}
	})
	return r
}

// document returns the site with more of it.
func (r *rig) document(more string) string {
	return fmt.Sprintf(`
name: Schule
devices: [{id: ddc, driver: modbus, connect: %q, poll: 20ms, timeout: 20s}]
points:
  - {address: TV, kind: measurement, device: ddc, source: "holding:0", limits: {alarm_high: 90}}
  - {address: SW, kind: setpoint, device: ddc, source: "holding:1", range: [5, 28]}
  - {address: BM, kind: signal, text: Brandmelder, device: ddc, source: "holding:2", alarm: {states: [EIN]}, report: danger}
  - {address: HB, kind: switch, device: ddc, source: "holding:3"}
  - {address: SO, kind: measurement, device: ddc, source: "holding:4", report: immediate}
  - {address: EZ, kind: counter, unit: kWh}
  - {address: CUT, kind: signal}
  - {address: AWAY, kind: measurement}
  - {address: CLOCK, kind: measurement}
`, r.controller.connect) + more
}

// enrol saves the site and gets its node a token.
func (r *rig) enrol(more string) {
	r.t.Helper()
	r.PutSite("a", r.document(more+"\nnode: true"))
	r.config.Token = servertest.Decode[struct{ Token string }](r.Do("POST", "/sites/a/node", `{"centre": "https://lzh.example.org"}`).Want(201)).Token
}

// run runs a node until stop is called or the test ends.
func (r *rig) run(config node.Config) (stop func()) {
	r.t.Helper()
	n, err := node.Open(config)
	if err != nil {
		r.t.Fatal(err)
	}
	return drivertest.Go(r.t, func(ctx context.Context) {
		n.Run(ctx)
		if err := n.Close(); err != nil {
			r.t.Error(err)
		}
	})
}

// set changes a register, and waits until whoever polls has taken it in.
func (r *rig) set(address int, value uint16) {
	r.t.Helper()
	var reads int
	r.controller.locked(func() { r.controller.cells[address], reads = value, r.controller.reads })
	r.until("the controller is read", func() (read bool) {
		r.controller.locked(func() { read = r.controller.reads > reads+1 })
		return read
	})
}

func (r *rig) until(what string, holds func() bool) {
	r.t.Helper()
	servertest.Eventually(r.t, what, holds)
}

func (r *rig) await(address string, quality point.Quality, value float64) {
	r.t.Helper()
	r.until(fmt.Sprint(address, " is ", quality, " at ", value), func() bool {
		p := r.Point("a", address)
		return p.Quality == quality && p.Value != nil && *p.Value == value
	})
}

func (r *rig) awaitLog(text string) {
	r.t.Helper()
	r.until("the node logs "+text, func() bool { return strings.Contains(r.log.String(), text) })
}

func (r *rig) node() centre.Node {
	r.t.Helper()
	return servertest.Get[struct{ Nodes []centre.Node }](r.Client, "/nodes").Nodes[0]
}

func (r *rig) awaitState(state centre.NodeState) {
	r.t.Helper()
	r.until("the node is "+string(state), func() bool { return r.node().State == state })
}

func (r *rig) alarms(condition record.Condition) []centre.Alarm {
	r.t.Helper()
	return slices.DeleteFunc(r.Alarms("site=a"), func(a centre.Alarm) bool { return a.Condition != condition })
}

// awaitHistory waits until a point's good values are these.
func (r *rig) awaitHistory(address string, want ...float64) {
	r.t.Helper()
	r.until(fmt.Sprint("the history of ", address, " is ", want), func() bool {
		var got []float64
		for _, s := range r.History("a", address) {
			if s.Quality == point.QualityGood {
				got = append(got, *s.Value)
			}
		}
		return slices.Equal(got, want)
	})
}

package e2e

import (
	"flag"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

var outage = flag.Duration("outage", 3*time.Second, "how long the database stays away")

const ticking = `
devices: [{id: plc, driver: modbus, connect: "tcp://%s", poll: 20ms, timeout: 10s}]
points:
  - {address: N, kind: measurement, device: plc, source: "input:0:uint32"}
  - {address: SW, kind: setpoint, device: plc, source: "holding:0", limits: {alarm_high: 50}}`

// ticker is a device that answers each read with the next number, so history shows any value lost or doubled.
type ticker struct {
	count, setpoint, writes atomic.Uint32
}

func (d *ticker) ReadCells(_ uint8, table modbus.Table, _ uint16, cells []uint16) error {
	if table == modbus.HoldingRegisters {
		cells[0] = uint16(d.setpoint.Load())
		return nil
	}
	n := d.count.Add(1)
	cells[0], cells[1] = uint16(n>>16), uint16(n)
	return nil
}

func (d *ticker) WriteCells(_ uint8, _ modbus.Table, _ uint16, cells []uint16) error {
	d.setpoint.Store(uint32(cells[0]))
	d.writes.Add(1)
	return nil
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// cable leads to a database and can be pulled.
type cable struct {
	mu     sync.Mutex
	pulled bool
	conns  []net.Conn
}

// newCable returns a cable to a fresh database, and the URL of its near end.
func newCable(t *testing.T) (*cable, string) {
	t.Helper()
	config, err := pgconn.ParseConfig(pgtest.URL(t))
	if err != nil {
		t.Fatal(err)
	}
	c, listener := &cable{}, listen(t)
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			c.connect(near, config)
		}
	}()
	return c, fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", config.User, listener.Addr(), config.Database)
}

func (c *cable) connect(near net.Conn, config *pgconn.Config) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pulled {
		_ = near.Close()
		return
	}
	network, address := pgconn.NetworkAddress(config.Host, config.Port)
	far, err := net.Dial(network, address)
	if err != nil {
		_ = near.Close()
		return
	}
	c.conns = append(c.conns, near, far)
	for _, ends := range [][2]net.Conn{{near, far}, {far, near}} {
		go func() {
			_, _ = io.Copy(ends[0], ends[1])
			_ = ends[0].Close()
		}()
	}
}

func (c *cable) pull(pulled bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pulled = pulled
	for _, conn := range c.conns {
		_ = conn.Close()
	}
}

// runs returns the stretches of consecutive numbers in N's history, which only a gap may part.
func runs(t *testing.T, p *process) (all [][2]uint32) {
	t.Helper()
	broken := true
	for _, s := range p.History("a", "N") {
		switch {
		case s.Quality == "stale":
			broken = true
		case broken:
			all, broken = append(all, [2]uint32{uint32(*s.Value), uint32(*s.Value)}), false
		case uint32(*s.Value) == all[len(all)-1][1]+1:
			all[len(all)-1][1]++
		default:
			t.Fatalf("%v follows %d in history", *s.Value, all[len(all)-1][1])
		}
	}
	return all
}

func startTicker(t *testing.T) (*ticker, net.Addr) {
	t.Helper()
	device, listener := &ticker{}, listen(t)
	go func() { _ = modbus.Server{Handler: device}.Serve(t.Context(), listener) }()
	return device, listener.Addr()
}

func startTicking(t *testing.T) (*process, *ticker, *cable) {
	t.Helper()
	device, address := startTicker(t)
	cable, url := newCable(t)
	p := start(t, "serve", "--database-url", url)
	p.PutSite("a", fmt.Sprintf(ticking, address))
	p.awaitValue("a", "SW", 0)
	return p, device, cable
}

// watchFor follows N live until values have come for so long.
func watchFor(live servertest.Live, span time.Duration) {
	for end := time.Now().Add(span); time.Now().Before(end); {
		live.Until("a live value", func(u centre.Update) bool { return len(u.Points) > 0 })
	}
}

func TestWithoutTheDatabaseLifeGoesOnAndNothingIsLost(t *testing.T) {
	t.Parallel()
	p, device, cable := startTicking(t)
	operator := p.As("operator", "a")
	live := operator.Live("site=a&address=N")

	cable.pull(true)
	live.Until("the news of the outage", func(u centre.Update) bool { return u.Health != nil && u.Health.DatabaseAway })
	p.DoRoot("GET", "/readyz", "").Want(503)
	operator.Do("GET", "/sites/a/points/N/history", "").Want(503, "database")
	operator.Command("a", "SW", "60").Want(200)
	p.awaitValue("a", "SW", 60)
	watchFor(live, *outage)
	operator.Command("a", "SW", "40").Want(200)
	p.awaitValue("a", "SW", 40)

	cable.pull(false)
	back := device.count.Load()
	servertest.Eventually(t, "history has caught up", func() bool {
		return p.DoRoot("GET", "/readyz", "").Status == 200 && len(runs(t, p)) > 0 && runs(t, p)[0][1] >= back
	})
	if got := runs(t, p); len(got) != 1 || got[0][0] != 1 {
		t.Errorf("history has the stretches %v", got)
	}
	live.Until("the alarm that came and went meanwhile", func(u centre.Update) bool {
		return len(u.Alarms) == 1 && !u.Alarms[0].Active && u.Alarms[0].Count == 1
	})
	if done := strings.Count(p.Do("GET", "/sites/a/points/SW/commands", "").Body, `"done"`); done != 2 || device.writes.Load() != 2 {
		t.Errorf("%d commands on record, %d in the device; want 2", done, device.writes.Load())
	}
	if lines := strings.Count(p.output.String(), "\n"); lines > 20 {
		t.Errorf("the outage flooded the log with %d lines", lines)
	}
	t.Logf("%d values without a hole", back)
}

func TestAKillLosesNothingThatWasASecondOld(t *testing.T) {
	t.Parallel()
	p, device, cable := startTicking(t)
	live := p.Live("site=a&address=N")
	cable.pull(true) // so that the spool alone has what follows
	p.Command("a", "SW", "60").Want(200)
	watchFor(live, time.Second)
	safe := device.count.Load()
	watchFor(live, time.Second)
	p.signal(syscall.SIGKILL)

	cable.pull(false)
	p.again()
	servertest.Eventually(t, "polling has resumed", func() bool { return len(runs(t, p)) == 2 })
	if got := runs(t, p); got[0][0] != 1 || got[0][1] < safe || got[1][0] <= got[0][1] {
		t.Errorf("history has the stretches %v; all up to %d had a second to reach the spool", got, safe)
	}
	if alarms := p.Alarms(""); len(alarms) != 1 || alarms[0].Count != 1 || device.writes.Load() != 1 {
		t.Errorf("%d writes; alarms: %+v", device.writes.Load(), alarms)
	}
	p.Do("GET", "/sites/a/points/SW/commands", "").Want(200, `"result":"done"`)
}

package e2e

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/transport"
)

// TestCluster has one of two servers fail while it runs a plant. It logs how long the plant was left alone.
func TestCluster(t *testing.T) {
	t.Parallel()
	var drills sync.WaitGroup // they mostly wait
	for name, drill := range map[string]func(*testing.T){
		"Killed": drillKilledServer, "CutOff": drillCutOffServer, "Frozen": drillFrozenServer, "Failover": drillFailover, "Shares": drillShares,
	} {
		drills.Go(func() { t.Run(name, drill) })
	}
	drills.Wait()
}

// turn is when one connection has first and last asked a plant for something.
type turn struct{ first, last time.Time }

// turnstile stands before a plant, and notes the turns of those that poll it.
type turnstile struct {
	net.Listener
	mu    sync.Mutex
	turns []*turn
}

type notedConn struct {
	net.Conn
	stile *turnstile
	turn  *turn
}

func (s *turnstile) Accept() (net.Conn, error) {
	conn, err := s.Listener.Accept()
	return &notedConn{Conn: conn, stile: s}, err
}

func (c *notedConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.stile.mu.Lock()
	defer c.stile.mu.Unlock()
	if n > 0 && c.turn == nil {
		c.turn = &turn{first: time.Now()}
		c.stile.turns = append(c.stile.turns, c.turn)
	}
	if n > 0 {
		c.turn.last = time.Now()
	}
	return n, err
}

func (s *turnstile) taken() (turns []turn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.turns {
		turns = append(turns, *t)
	}
	return turns
}

// pair is a cluster whose first server runs a plant as the site "a".
type pair struct {
	t             *testing.T
	first, second *process
	plant         *plant
	stile         *turnstile
	confirmed     []uint16 // commands, which are numbered
	commands      uint16
}

func startPair(t *testing.T, firstURL, secondURL string) *pair {
	t.Helper()
	p := &pair{t: t, stile: &turnstile{Listener: listen(t)}}
	p.plant = startPlantOn(t, p.stile)
	p.first = start(t, "serve", "--cluster", "--database-url", firstURL)
	p.first.PutSite("a", p.plant.document("50ms", 0))
	p.second = start(t, "serve", "--cluster", "--database-url", secondURL)
	p.command(p.second)
	return p
}

// command sends commands through a server until one is confirmed.
func (p *pair) command(through *process) {
	p.t.Helper()
	servertest.Eventually(p.t, "a command is confirmed", func() bool {
		p.commands++
		return through.Command("a", "SW", fmt.Sprint(p.commands)).Status == 200
	})
	p.confirmed = append(p.confirmed, p.commands)
}

// awaitTakeover waits for the second server to poll.
func (p *pair) awaitTakeover(failedAt time.Time) {
	p.t.Helper()
	var turns []turn
	servertest.Eventually(p.t, "the other server polls", func() bool {
		turns = p.stile.taken()
		return turns[len(turns)-1].first.After(failedAt)
	})
	p.t.Logf("the site has moved after %v", turns[len(turns)-1].first.Sub(failedAt).Round(time.Millisecond))
}

// wantOneAtATime checks that no two servers have polled together.
func (p *pair) wantOneAtATime() {
	p.t.Helper()
	turns := p.stile.taken()
	for i := 1; i < len(turns); i++ {
		if overlap := turns[i-1].last.Sub(turns[i].first); overlap > 0 {
			p.t.Errorf("two connections have polled together for %v", overlap)
		}
	}
}

// wantCommandsOnce checks that each confirmed command has reached the plant, and none twice.
func (p *pair) wantCommandsOnce() {
	p.t.Helper()
	written := p.plant.written()
	for value := range p.commands + 1 {
		if times := len(written[write{switchRegister, value}]); times > 1 || times == 0 && slices.Contains(p.confirmed, value) {
			p.t.Errorf("the command %d has reached the plant %d times", value, times)
		}
	}
}

// lost waits until history has the plant's numbers up to now, and returns how many it lacks. They must be in order.
func (p *pair) lost(through *process) int {
	p.t.Helper()
	now, count := p.plant.number.Load(), 0
	servertest.Eventually(p.t, "history is up to date", func() bool {
		var last float64
		count = 0
		for _, s := range through.History("a", "N") {
			if s.Quality != "good" || *s.Value == last { // a site says again what holds once late records have come
				continue
			} else if *s.Value < last {
				p.t.Fatalf("%v follows %v in history", *s.Value, last)
			} else if last = *s.Value; last <= float64(now) {
				count++
			}
		}
		return last > float64(now)
	})
	return int(now) - count
}

func alarmOf(p *process, condition record.Condition) (found centre.Alarm) {
	for _, a := range p.Alarms("") {
		if a.Condition == condition {
			return a
		}
	}
	return found
}

func drillKilledServer(t *testing.T) { //nolint:thelper // it is a test
	database := pgtest.URL(t)
	p := startPair(t, database, database)
	p.second.Do("POST", "/sites/a/points/AUX/commands", `{"value": 60, "hold": true}`).Want(200)
	live := p.second.Live("site=a&address=N")
	shows := func(quality string) func(centre.Update) bool {
		return func(u centre.Update) bool { return len(u.Points) > 0 && string(u.Points[0].Quality) == quality }
	}
	live.Until("the first server's values", shows("good"))

	p.second.Do("GET", "/sites/a/devices", "").Want(200, `"present"`)
	p.second.Do("GET", "/sites/a/devices/plc/diagnosis", "").Want(200, `"timeouts":0`, `"responses":{"count"`)

	killedAt := time.Now()
	p.first.signal(syscall.SIGKILL)
	live.Until("the values turn stale", shows("stale"))
	p.awaitTakeover(killedAt)
	live.Until("the second server's values", shows("good"))
	p.command(p.second)
	p.second.Do("GET", "/overrides", "").Want(200, `"AUX"`)
	servertest.Eventually(t, "the loss is an alarm", func() bool { return alarmOf(p.second, "server_lost").Active })

	p.first.again()
	p.command(p.first)
	servertest.Eventually(t, "that alarm is over", func() bool { return !alarmOf(p.first, "server_lost").Active })
	t.Logf("%d polls were lost with the process", p.lost(p.first))
	if alarms := p.first.Alarms("site=a"); len(alarms) != 1 || !alarms[0].Active {
		t.Errorf("AUX was past its limit throughout, and the alarms are %+v", alarms)
	}
	p.wantOneAtATime()
	p.wantCommandsOnce()
}

func drillCutOffServer(t *testing.T) { //nolint:thelper // it is a test
	_, database := newCable(t)
	line := drivertest.NewRelay(t, transport.Socket{Network: transport.TCP, Name: hostOf(database)})
	p := startPair(t, strings.Replace(database, hostOf(database), line.Socket.Name, 1), database)

	// The line swallows everything without a word. Only the first server ever sees the boiler run hot.
	cutAt := time.Now()
	line.Set(drivertest.Dead)
	p.plant.hot.Store(true)
	servertest.Eventually(t, "the first server falls silent", func() bool { return p.first.Point("a", "N").Quality == "stale" })
	p.plant.hot.Store(false)
	p.first.Command("a", "AUX", "9").Want(503)
	servertest.Eventually(t, "it says so", func() bool { return strings.Contains(p.first.Do("GET", "/system", "").Body, `"silent":true,"started"`) })
	p.first.DoRoot("GET", "/readyz", "").Want(503)
	p.awaitTakeover(cutAt)
	p.command(p.second)

	line.Set(nil)
	line.Cut()
	servertest.Eventually(t, "the late alarm is on record, and over", func() bool {
		alarms := p.second.Alarms("site=a")
		return len(alarms) == 1 && alarms[0].Point == "T" && !alarms[0].Active
	})
	p.command(p.first)
	if lost := p.lost(p.first); lost > 1 { // the answer to its last request
		t.Errorf("history lacks %d polls", lost)
	}
	if len(p.plant.written()[write{spareRegister, 9}]) > 0 {
		t.Error("the silent server has sent a command")
	}
	p.wantOneAtATime()
	p.wantCommandsOnce()
}

func drillFrozenServer(t *testing.T) { //nolint:thelper // it is a test
	database := pgtest.URL(t)
	p := startPair(t, database, database)
	// A step comes due while the first server is frozen, and a command is on its way to it.
	step := time.Now().UTC().Add(5 * time.Second)
	p.second.PutSite("a", p.plant.document("50ms", 0)+fmt.Sprintf(
		"programs: [{id: P, base: day, cyclic: true, running: true, steps: [{at: %q, point: AUX, value: 7}, {at: %q, point: AUX, value: 8}]}]",
		step.Add(-time.Hour).Format(time.TimeOnly), step.Format(time.TimeOnly)))
	p.second.awaitValue("a", "AUX", 7)

	frozenAt := time.Now()
	must(t, p.first.command.Process.Signal(syscall.SIGSTOP))
	t.Cleanup(func() { _ = p.first.command.Process.Signal(syscall.SIGCONT) })
	if answer := p.second.Command("a", "SW", "999"); answer.Status == 200 {
		t.Errorf("a frozen server has confirmed a command: %s", answer.Body)
	}
	p.awaitTakeover(frozenAt)
	p.second.awaitValue("a", "AUX", 8)
	p.wantOneAtATime()

	must(t, p.first.command.Process.Signal(syscall.SIGCONT))
	p.command(p.first)
	p.lost(p.first)
	if written := p.plant.written(); len(written[write{spareRegister, 8}]) != 1 || len(written[write{switchRegister, 999}]) > 0 {
		t.Errorf("the plant was sent %v", written)
	}
	p.wantCommandsOnce()
}

func drillShares(t *testing.T) { //nolint:thelper // it is a test
	database := pgtest.URL(t)
	p := &pair{t: t, stile: &turnstile{Listener: listen(t)}}
	p.plant = startPlantOn(t, p.stile)
	p.first = start(t, "serve", "--cluster", "--database-url", database)
	p.first.PutSite("a", p.plant.document("50ms", 0))
	p.first.PutSite("b", "points: [{address: T, kind: measurement}]")
	p.second = start(t, "serve", "--cluster", "--database-url", database)
	live := p.second.Live("site=a&address=N")
	servertest.Eventually(t, "each server runs one site", func() bool {
		p.command(p.second)
		watchFor(live, 500*time.Millisecond)
		servers := servertest.Get[centre.System](p.second.Client, "/system").Servers
		return len(servers) == 2 && slices.Equal(servers[1].Sites, []string{"a"}) && slices.Equal(servers[0].Sites, []string{"b"})
	})
	p.command(p.first)
	if lost := p.lost(p.first); lost > 1 {
		t.Errorf("history lacks %d polls", lost)
	}
	p.wantOneAtATime()
	p.wantCommandsOnce()
}

package modbus_test

import (
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/site"
)

const points = `
points:
  - {address: TV, kind: measurement}
  - {address: N, kind: measurement}
  - {address: SW, kind: setpoint, range: [5, 28]}
  - {address: SB, kind: switch}
  - {address: SM, kind: signal}
`

const places = `points: {TV: "holding:0:float32", N: "holding:3:int16", SW: "holding:10:float32", SB: "coil:4", SM: "input:0.2"}`

func withGateway(settings string) string {
	return points + "gateways: [{protocol: modbus, " + settings + "}]"
}

// client asks the site's first gateway with mbpoll.
type client struct {
	*testing.T
	line []string
}

func overTCP(t *testing.T, s *runnertest.Site) client {
	t.Helper()
	host, port, _ := net.SplitHostPort(strings.TrimPrefix(s.Serving(0), "tcp://"))
	return client{t, []string{"-p", port, host}}
}

func (c client) ask(request string, values ...string) ([]string, error) {
	return peer.Mbpoll(c, slices.Concat(strings.Fields(request), c.line, values)...)
}

func (c client) want(request string, want ...string) {
	c.Helper()
	if got, err := c.ask(request); err != nil || !slices.Equal(got, want) {
		c.Errorf("%s: got %v, %v; want %v", request, got, err, want)
	}
}

func (c client) wantRefusal(request, words string, values ...string) {
	c.Helper()
	if got, err := c.ask(request, values...); err == nil || !strings.Contains(err.Error(), words) {
		c.Errorf("%s %v: got %v, %v; want %q", request, values, got, err, words)
	}
}

func TestAClientReadsOnlyUsableValues(t *testing.T) {
	t.Parallel()
	s := runnertest.Start(t, withGateway(`listen: "tcp://127.0.0.1:0", `+places))
	c := overTCP(t, s)
	c.want("-r 0 -t 4:hex -c 2", "0x7FC0", "0x0000")
	c.wantRefusal("-r 3 -t 4", "server failure")

	s.Set("TV", 21.5)
	s.Set("N", -2)
	s.Set("SM", 1)
	c.want("-r 0 -t 4:hex -c 4", "0x41AC", "0x0000", "0x0000", "0xFFFE")
	c.want("-r 0 -t 3", "4")
	c.wantRefusal("-r 1 -t 4", "Illegal data address")
	c.wantRefusal("-r 20 -t 4", "Illegal data address")
	c.wantRefusal("-a 2 -r 3 -t 4", "Gateway path")
	c.wantRefusal("-r 4 -t 0", "Illegal function", "1")

	s.Set("N", 32768)
	c.wantRefusal("-r 3 -t 4", "server failure")
	s.SetSample("TV", point.Sample{Value: 21.5, Status: point.SensorFault})
	c.want("-r 0 -t 4:hex -c 2", "0x7FC0", "0x0000")

	s.Save(withGateway(`listen: "tcp://127.0.0.1:0", options: {unusable: marker}, ` + places))
	overTCP(t, s).want("-r 3 -t 4:hex", "0x8000")
	if commands := s.Commands(); len(commands) != 0 {
		t.Errorf("a read-only gateway has commanded %v", commands)
	}
}

func TestAWriteIsAnAuditedCommand(t *testing.T) {
	t.Parallel()
	cable := peer.NewCable(t)
	s := runnertest.Start(t, withGateway(`listen: "serial://`+cable.A+`", writable: true, `+places))
	s.Serving(0)
	c := client{t, []string{"-m", "rtu", "-b", "9600", "-P", "none", cable.B}}
	for request, value := range map[string]string{"-r 10 -t 4:float -B": "19.5", "-r 4 -t 0": "1"} {
		if _, err := c.ask(request, value); err != nil {
			t.Fatal(err)
		}
	}
	s.Await("SW", 19.5)
	s.Await("SB", 1)
	c.wantRefusal("-r 10 -t 4:float -B", "Illegal data value", "29")
	c.wantRefusal("-r 10 -t 4", "Illegal data address", "1")
	c.wantRefusal("-r 3 -t 4", "Illegal data address", "1")
	commands := s.Commands()
	if len(commands) != 4 || commands[0].Actor != "gateway:modbus" || commands[2].Refusal != record.RefusalRange {
		t.Errorf("recorded %+v", commands)
	}
}

func TestStrangersAreHungUpOnAndATakenPortIsTriedAgain(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := runnertest.Start(t, withGateway(`listen: "tcp://`+taken.Addr().String()+`", peers: [127.0.0.2], `+places))
	drivertest.Eventually(t, "a reason", func() bool { return strings.Contains(s.Gateways()[0].Reason, "in use") })
	_ = taken.Close()
	if got, err := overTCP(t, s).ask("-r 0 -t 4 -c 2"); err == nil {
		t.Errorf("a stranger got %v", got)
	}
	if got, _ := s.Inspect(t.Context(), runner.Inspect{}); got.Counts.Discarded != 1 || got.Counts.Received != 0 {
		t.Errorf("counted %+v", got.Counts)
	}
	s.Save(withGateway(`listen: "tcp://127.0.0.1:0", peers: [127.0.0.0/30], ` + places))
	overTCP(t, s).want("-r 0 -t 4:hex -c 2", "0x7FC0", "0x0000")
}

func TestMistakes(t *testing.T) {
	const listen = `listen: "tcp://127.0.0.1:0", `
	for settings, want := range map[string]string{
		listen + `writable: true`:                                    "needs a register for each point",
		listen + `points: {XX: "holding:0"}`:                         `no point "XX"`,
		listen + `points: {TV: "holding:0:float32", N: "holding:1"}`: "overlaps",
		listen + `points: {SB: "holding:0.1", SM: "holding:0.1"}`:    "overlaps",
		listen + `points: {TV: "coil:0"}`:                            "two states",
		listen + `points: {TV: "nowhere"}`:                           "gateways[0].points.TV",
		listen + `peers: [school], ` + places:                        "no address or network",
		`listen: "udp://127.0.0.1:0", ` + places:                     "tcp://",
	} {
		if _, err := site.Read([]byte(withGateway(settings)), "a", drivers.All()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}

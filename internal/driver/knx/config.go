// Package knx is the driver for a KNX installation behind a KNXnet/IP interface.
package knx

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/knx"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "udp://192.0.2.10:3671", Source: "1/2/3:9.001",
	Options: []driver.Option{
		{Name: "refresh", Default: "15m", Help: "A group address that is silent for so long is read again; 0s trusts it while the tunnel lasts"},
		{Name: "pace", Default: "100ms", Help: "The pause between two reads, which keeps the bus free"},
		{Name: "nat", Default: "true", Choices: []string{"true", "false"}, Help: "false for an old interface that must be told lzh's address"},
	},
}

// maxHeartbeat is the longest pause between heartbeats. An interface drops a tunnel after twice that.
const maxHeartbeat = time.Minute

// settings is a checked configuration.
type settings struct {
	address                  string
	nat                      bool
	timeout, pace, heartbeat time.Duration
	plans                    []plan
	targets                  map[int]knx.Source // by point index, for the points that take commands
}

// plan is a group address that points read.
type plan struct {
	address knx.Group
	refresh time.Duration // 0 for never
	points  []member
}

type member struct {
	index  int
	coding knx.Type
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer.
func New(config driver.Config) (driver.Driver, error) {
	r := config.Options.Reader()
	refresh := r.Duration("refresh", 15*time.Minute, 7*24*time.Hour)
	s := settings{
		pace: r.Duration("pace", 100*time.Millisecond, 10*time.Second), nat: r.Bool("nat", true),
		timeout: config.Timeout, heartbeat: min(config.Poll, maxHeartbeat), targets: map[int]knx.Source{},
	}
	mistakes := r.Mistakes()
	socket, err := transport.ParseSocket(config.Connect, knx.Port, transport.UDP)
	mistakes.AddAddress("connect", err)
	s.address = socket.Name

	places := map[knx.Group]int{}
	for i, p := range config.Points {
		source, err := knx.ParseSource(p.Source)
		if err != nil {
			mistakes.Add(i, "source", err.Error(), knx.SourceForms)
			continue
		}
		if unit := source.Type.Unit(); !p.Scaled && differInPrefix(unit, p.Unit) {
			mistakes.Add(i, "source", fmt.Sprintf("type %s is in %s, and the point in %s", source.Type, unit, p.Unit), "give the point the type's unit, or a scale")
		}
		switch {
		case p.Kind.TakesCommands():
			if s.targets[i], err = targetOf(p.Target, source); err != nil {
				mistakes.Add(i, "target", err.Error(), knx.SourceForms)
			}
		case p.Target != "":
			mistakes.Add(i, "target", fmt.Sprintf("a %s takes no commands", p.Kind), "remove the target, or make the point a switch or a setpoint")
		}
		if _, known := places[source.Group]; !known {
			places[source.Group], s.plans = len(s.plans), append(s.plans, plan{address: source.Group})
		}
		g := &s.plans[places[source.Group]]
		g.points, g.refresh = append(g.points, member{i, source.Type}), shorter(g.refresh, cmp.Or(p.Poll, refresh))
		s.heartbeat = shorter(s.heartbeat, p.Poll)
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return &device{settings: s}, nil
}

// targetOf reads a target. It has the source's type unless it names one.
func targetOf(text string, source knx.Source) (_ knx.Source, err error) {
	if strings.Contains(text, ":") {
		return knx.ParseSource(text)
	} else if text != "" {
		source.Group, err = knx.ParseGroup(text)
	}
	return source, err
}

// shorter returns the shorter of two spans, of which 0 is never.
func shorter(a, b time.Duration) time.Duration { return cmp.Or(min(a, b), a, b) }

// differInPrefix reports whether two units are like Wh and kWh.
func differInPrefix(a, b string) bool {
	base := strings.TrimLeft(a, "mkM")
	return a != b && base != "" && base == strings.TrimLeft(b, "mkM")
}

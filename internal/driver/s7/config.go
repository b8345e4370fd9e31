// Package s7 is the driver for Siemens S7 controllers over ISO-on-TCP.
package s7

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/s7"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "tcp://192.0.2.10:102", Source: "DB1.DBD0:float32",
	Options: []driver.Option{
		{Name: "rack", Default: "0", Help: "The CPU's rack"},
		{Name: "slot", Default: "2", Help: "The CPU's slot: 2 in an S7-300, 1 in an S7-1200 or S7-1500"},
		{Name: "connection", Default: "pg", Choices: connections, Help: "Which of the controller's connections to use"},
		{Name: "local_tsap", Help: "In hex, for a LOGO! or an S7-200"},
		{Name: "remote_tsap", Help: "In hex; it takes the place of rack, slot and connection"},
	},
}

// connections are in the order of their codes, from 1.
var connections = []string{"pg", "op", "basic"}

// settings is a checked configuration.
type settings struct {
	address       transport.Address
	local, remote uint16
	timeout       time.Duration
	items         []item
	targets       map[int]s7.Source // by point index, for the points that take commands
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer.
func New(config driver.Config) (driver.Driver, error) {
	s := settings{timeout: config.Timeout, targets: map[int]s7.Source{}}
	mistakes := s.readOptions(config.Options)
	socket, err := transport.ParseSocket(config.Connect, 102, transport.TCP)
	mistakes.AddAddress("connect", err)
	s.address = transport.Address{Network: transport.TCP, Name: socket.Name}

	for i, p := range config.Points {
		source, err := s7.ParseSource(p.Source)
		if err != nil {
			mistakes.Add(i, "source", err.Error(), s7.SourceForms)
		}
		s.items = append(s.items, item{i, source, cmp.Or(p.Poll, config.Poll)})
		switch {
		case p.Kind.TakesCommands() && p.Target == "":
			s.targets[i] = source
		case p.Kind.TakesCommands():
			if s.targets[i], err = s7.ParseSource(p.Target); err != nil {
				mistakes.Add(i, "target", err.Error(), s7.SourceForms)
			}
		case p.Target != "":
			mistakes.Add(i, "target", fmt.Sprintf("a %s takes no commands", p.Kind), "remove the target, or make the point a switch or a setpoint")
		}
		if s.targets[i].Area == s7.Inputs {
			mistakes.Add(i, "target", "the controller overwrites an input in each cycle", "name a target among the flags, outputs or data blocks")
		}
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	sortItems(s.items)
	return &device{settings: s, commands: make(chan command)}, nil
}

func (s *settings) readOptions(options driver.Options) driver.Mistakes {
	r := options.Reader()
	place := r.Int("rack", 0, 0, 7)<<5 | r.Int("slot", 2, 0, 31)
	kind := 1 + slices.Index(connections, r.Choice("connection", connections...))
	local, remote := r.Text("local_tsap", "0100"), r.Text("remote_tsap", fmt.Sprintf("%02X%02X", kind, place))
	mistakes := r.Mistakes()
	tsap := func(name, text string) uint16 {
		n, err := strconv.ParseUint(strings.ReplaceAll(text, ".", ""), 16, 16)
		if err != nil {
			mistakes.Add(driver.OnDevice, "options."+name, fmt.Sprintf("%q is no TSAP", text), "write four hex digits, such as 0200")
		}
		return uint16(n)
	}
	s.local, s.remote = tsap("local_tsap", local), tsap("remote_tsap", remote)
	return mistakes
}

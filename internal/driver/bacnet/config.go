// Package bacnet is the driver for BACnet/IP devices, and for those behind a BACnet router.
package bacnet

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "udp://192.0.2.10:47808", Source: "analog-input:1",
	Options: []driver.Option{
		{Name: "device", Help: "The device's instance number"},
		{Name: "local", Help: "The address to bind, such as 192.0.2.1:47808; by default a free port, or 47808 for broadcasts"},
		{Name: "priority", Default: "10", Help: "Of commands and programs, from 2 to 16"},
		{Name: "override_priority", Default: "8", Help: "Of an operator's override; stronger, so lower, than priority"},
		{Name: "locate", Default: "direct", Choices: []string{"direct", "who-is"}, Help: "With who-is, the device is asked for by its number; a broadcast address implies it"},
		{Name: "network", Help: "The network number of a device behind a router"},
		{Name: "mac", Help: "Its address there: a number up to 255, or bytes such as c0:00:02:0b:ba:c0"},
		{Name: "bbmd", Help: "A broadcast manager to register at as a foreign device, such as 192.0.2.5:47808"},
		{Name: "cov", Default: "5m", Help: "The lifetime of subscriptions to changes of value; 0 for none"},
		{Name: "clock", Default: "none", Choices: []string{"none", "local", "utc"}, Help: "Sets the device's clock every hour"},
	},
}

const (
	usualPriority    = 10
	operatorPriority = 8
	reservedPriority = 6 // for minimum on and off times
)

// settings are a device's checked options.
type settings struct {
	connect, local, manager string // each host:port; the last two may be empty
	self                    bacnet.ObjectID
	station                 bacnet.Station
	byWhoIs                 bool
	priority, override      uint32
	lifetime                time.Duration // of a subscription
	clock                   string
}

// New checks a device's configuration. It is a driver.Factory.
func New(config driver.Config) (driver.Driver, error) {
	d := &device{config: config, written: make(chan bacnet.ObjectID, 64)}
	mistakes := d.read(config)
	for i, p := range config.Points {
		source := parsePlace(&mistakes, i, p, "source", p.Source)
		target := source
		if p.Target != "" {
			target = parsePlace(&mistakes, i, p, "target", p.Target)
		}
		d.sources, d.targets = append(d.sources, source), append(d.targets, target)
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}

func (s *settings) read(config driver.Config) driver.Mistakes {
	options := config.Options.Reader()
	s.self = bacnet.ObjectID{Type: bacnet.Device, Instance: uint32(options.Int("device", bacnet.AnyInstance, 0, bacnet.AnyInstance-1))}
	s.priority = uint32(options.Int("priority", usualPriority, 2, 16))
	override := operatorPriority
	if s.priority == operatorPriority {
		override--
	}
	s.override = uint32(options.Int("override_priority", override, 1, 15))
	s.byWhoIs = options.Choice("locate", "direct", "who-is") == "who-is"
	s.station.Network = uint16(options.Int("network", 0, 1, 65534))
	s.lifetime = options.Duration("cov", 5*time.Minute, 8*time.Hour)
	s.clock = options.Choice("clock", "none", "local", "utc")
	local, manager, mac := options.Text("local", ""), options.Text("bbmd", ""), options.Text("mac", "")
	mistakes := options.Mistakes()
	wrong := func(option, message, fix string) { mistakes.Add(driver.OnDevice, "options."+option, message, fix) }

	socket, err := transport.ParseSocket(config.Connect, bacnet.Port, transport.UDP)
	mistakes.AddAddress("connect", err)
	if s.connect = socket.Name; strings.HasPrefix(s.connect, "[") {
		mistakes.Add(driver.OnDevice, "connect", "BACnet/IP runs over IPv4 only", "write it like "+Form.Address)
	}
	if manager != "" {
		socket, err := transport.ParseSocket("udp://"+strings.TrimPrefix(manager, "udp://"), bacnet.Port, transport.UDP)
		mistakes.AddAddress("options.bbmd", err)
		s.manager = socket.Name
	}
	var ok bool
	if s.local, ok = parseLocal(local); !ok {
		wrong("local", fmt.Sprintf("%q is not an IPv4 address to bind", local), "write it like 192.0.2.1 or 192.0.2.1:47808")
	}
	switch s.station.MAC, ok = parseMAC(mac); {
	case !ok:
		wrong("mac", fmt.Sprintf("%q is not a station's address", mac), "write a number up to 255, or bytes such as c0:00:02:0b:ba:c0")
	case mac != "" && s.station.Network == 0:
		wrong("network", "a station's address needs the number of its network", "add network, or leave mac out")
	case mac == "" && s.station.Network != 0:
		s.byWhoIs = true
	}
	if s.byWhoIs && s.self.Instance == bacnet.AnyInstance && len(config.Points) > 0 {
		wrong("device", errNoNumber.Error(), "add the device's instance number")
	}
	switch {
	case s.priority == reservedPriority:
		wrong("priority", "the priority 6 is reserved for minimum on and off times", "choose another")
	case s.override == reservedPriority:
		wrong("override_priority", "the priority 6 is reserved for minimum on and off times", "choose another")
	case s.override >= s.priority:
		wrong("override_priority", fmt.Sprintf("an override at %d would not prevail over commands at %d", s.override, s.priority), "set override_priority to a lower number than priority")
	}
	if s.lifetime != 0 && s.lifetime < time.Second {
		wrong("cov", "a subscription lasts whole seconds", "write 1s or more, or 0 for none")
	}
	return mistakes
}

// parseLocal returns host:port, in which either may be empty.
func parseLocal(text string) (string, bool) {
	host, port, _ := strings.Cut(strings.TrimPrefix(text, "udp://"), ":")
	if host == "localhost" {
		host = "127.0.0.1"
	}
	_, err := netip.ParseAddrPort(net.JoinHostPort(cmp.Or(host, "0.0.0.0"), cmp.Or(port, "0")))
	return host + ":" + port, err == nil
}

func parseMAC(text string) (string, bool) {
	if text != "" && !strings.Contains(text, ":") {
		n, err := strconv.ParseUint(text, 10, 8)
		return string([]byte{byte(n)}), err == nil
	}
	mac, err := hex.DecodeString(strings.ReplaceAll(text, ":", ""))
	return string(mac), err == nil && len(mac) <= 18
}

func formatMAC(mac string) string {
	if len(mac) == 1 {
		return strconv.Itoa(int(mac[0]))
	}
	return strings.ReplaceAll(fmt.Sprintf("% x", mac), " ", ":")
}

func parsePlace(mistakes *driver.Mistakes, index int, p driver.Point, field, text string) bacnet.ObjectID {
	id, err := bacnet.ParseObjectID(text)
	written := p.Kind.TakesCommands() && (field == "target" || p.Target == "")
	switch class := id.Type.Class(); {
	case err != nil:
		mistakes.Add(index, field, err.Error(), bacnet.ObjectFix)
	case written && id.Type.Role() == bacnet.Input:
		mistakes.Add(index, field, fmt.Sprintf("%s is an input, and takes no commands", id), "name an output or a value as the target, or change the point's kind")
	case class == bacnet.Binary && len(p.States) > 2:
		mistakes.Add(index, field, fmt.Sprintf("%s has two states, and the point has %d", id, len(p.States)), "name a multi-state object")
	case class == bacnet.Count && p.Kind.HasStates(), p.Kind == point.Counter && (class == bacnet.Binary || class == bacnet.MultiState):
		mistakes.Add(index, field, fmt.Sprintf("%s cannot be a %s", id, p.Kind), "change the point's kind")
	}
	return id
}

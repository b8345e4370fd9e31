// Package fnd is the driver that makes a site the centre of FND devices and building nodes.
package fnd

import (
	"cmp"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/transport"
)

var yesOrNo = []string{"true", "false"}

// Form describes a device's settings.
var Form = driver.Form{
	Address: "udp://192.0.2.10:4701", Source: "H01KES01TV",
	Options: []driver.Option{
		{Name: "iz", Default: "1", Help: "The device's number"},
		{Name: "lz", Default: "1", Help: "This centre's number"},
		{Name: "object", Help: "The id of a building node's object, such as 0042. It turns on blocks, queries and programs"},
		{Name: "blocks", Default: "true", Choices: yesOrNo, Help: "With object: history is what the node has buffered, with its own times"},
		{Name: "parameters", Default: "false", Choices: yesOrNo, Help: "Send the points' parameters; without object, their masks and limits"},
		{Name: "profile", Default: "false", Choices: yesOrNo, Help: "With object: send the site's connection profile"},
		{Name: "verify", Default: "10m", Help: "How often to look whether the device still has what it was sent"},
		{Name: "priority", Default: "1", Help: "The priority (prd) of commands, 0 to 3"},
		{Name: "retries", Default: "2", Help: "How often a request that is no command is repeated"},
		{Name: "local_port", Help: "The UDP port to send from, for a device that sends its messages to a fixed one"},
		fndmap.ByteOrder,
	},
}

type device struct {
	driver.Config
	fnd.Codec
	line                        transport.Address
	localPort                   int
	iz, lz, priority            uint8
	object                      string // empty for a device without the extensions
	blocks, parameters, profile bool
	verify                      time.Duration
	patience                    fnd.Patience
	zone                        *time.Location
	bySource                    map[string][]int

	running atomic.Pointer[session]
}

// New checks a device's configuration. It is a driver.Factory.
func New(config driver.Config) (driver.Driver, error) {
	d, options := &device{Config: config, zone: config.Timezone.Load(), bySource: map[string][]int{}}, config.Options.Reader()
	d.iz, d.lz, d.priority = uint8(options.Int("iz", 1, 0, 255)), uint8(options.Int("lz", 1, 0, 255)), uint8(options.Int("priority", 1, 0, 3))
	d.object, d.Codec, d.localPort = options.Text("object", ""), fndmap.ReadCodec(options), options.Int("local_port", 0, 1, 65535)
	d.blocks, d.parameters, d.profile = options.Bool("blocks", true) && d.object != "", options.Bool("parameters", false), options.Bool("profile", false)
	d.verify, d.patience.Repeats = options.Duration("verify", 10*time.Minute, 24*time.Hour), options.Int("retries", 2, 0, 5)
	mistakes := options.Mistakes()
	if d.object != "" {
		fndmap.CheckObject(d.object, &mistakes)
	} else if d.profile {
		mistakes.Add(driver.OnDevice, "options.profile", "only a building node takes a connection profile", "add the option object")
	}

	var err error
	d.line, err = fnd.ParseLine(config.Connect)
	if mistakes.AddAddress("connect", err); d.line.Network != transport.Serial && strings.HasSuffix(d.line.Name, ":0") {
		mistakes.Add(driver.OnDevice, "connect", "port 0 is not from 1 to 65535", "write the device's port")
	}
	if d.localPort != 0 && d.line.Network != transport.UDP {
		mistakes.Add(driver.OnDevice, "options.local_port", "only UDP has a local port", "remove it")
	}
	d.patience.Timeout = config.Timeout + d.line.WireTime(2*fnd.MaxSize)
	for i, p := range config.Points {
		source, key := d.source(i), "source"
		if p.Source == "" {
			key = "address"
		}
		fndmap.CheckPoint(i, key, source, p.States, &mistakes, "give the point a source: its address in the device")
		if p.Target != "" {
			fndmap.CheckPoint(i, "target", p.Target, nil, &mistakes, "write an address of the device")
		}
		if twins := d.bySource[source]; twins != nil && config.Points[twins[0]].Kind != p.Kind {
			mistakes.Add(i, key, fmt.Sprintf("%s reads %s as a %s", config.Points[twins[0]].Address, source, config.Points[twins[0]].Kind), "give both the kind that it has in the device")
		}
		d.bySource[source] = append(d.bySource[source], i)
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}

func (d *device) source(index int) string {
	return cmp.Or(d.Points[index].Source, d.Points[index].Address)
}

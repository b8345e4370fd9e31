// Package mbus is the driver for a meter on a wired M-Bus.
package mbus

import (
	"cmp"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/mbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "serial:///dev/ttyUSB0?baud=2400", Source: "record:0",
	Options: []driver.Option{
		{Name: "address", Default: "254", Help: "A primary address, or the meter's eight digits; 254 for the only meter on a bus"},
		{Name: "retries", Default: "1", Help: "How often a readout is repeated"},
		{Name: "telegrams", Default: "16", Help: "The most telegrams in one readout"},
		{Name: "application_reset", Default: "false", Choices: []string{"false", "true"}, Help: "For a meter that does not start with its first telegram"},
	},
}

var usualSettings = transport.Settings{Baud: 2400, DataBits: 8, Parity: transport.EvenParity, StopBits: 1}

// meter is the driver of one meter.
type meter struct {
	connect  string
	line     transport.Address
	address  mbus.Address
	master   mbus.Master
	retries  int
	interval time.Duration
	items    []item // by the point's index
}

// item is a point to be read.
type item struct {
	source
	unit string // to convert to; empty for the record's own
}

// New checks a meter's configuration. It is a driver.Factory, and its driver is a Browser and a Scanner.
func New(config driver.Config) (driver.Driver, error) {
	options := config.Options.Reader()
	address := options.Text("address", "254")
	m := &meter{connect: config.Connect, interval: config.Poll, retries: options.Int("retries", 1, 0, 5), master: mbus.Master{
		Timeout: config.Timeout, MaxTelegrams: options.Int("telegrams", 16, 1, 100), ResetFirst: options.Bool("application_reset", false),
	}}
	mistakes := options.Mistakes()
	var err error
	if m.address, err = mbus.ParseAddress(address); err != nil {
		mistakes.Add(driver.OnDevice, "options.address", err.Error(), "write 0 to 250, or the meter's eight digits")
	}
	m.line, err = transport.ParseAddressWith(config.Connect, usualSettings)
	mistakes.AddAddress("connect", err)

	for i, p := range config.Points {
		it := item{unit: p.Unit}
		if it.source, err = parseSource(p.Source); err != nil {
			mistakes.Add(i, "source", err.Error(), sourceForms)
		}
		if p.Kind.TakesCommands() || p.Target != "" {
			mistakes.Add(i, "kind", fmt.Sprintf("a meter takes no commands, as a %s does", p.Kind), "make the point a counter, measurement or signal")
		}
		if p.Scaled {
			it.unit = ""
		}
		m.items, m.interval = append(m.items, it), min(m.interval, cmp.Or(p.Poll, m.interval))
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return m, nil
}

// Package modbus is the driver for Modbus TCP, Modbus RTU and RTU over TCP.
package modbus

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

// What a device gets that names no poll interval or timeout.
const (
	defaultPoll    = time.Second
	defaultTimeout = time.Second
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "tcp://192.0.2.10:502", Source: "holding:0:uint16",
	Options: []driver.Option{
		{Name: "unit", Default: "1", Help: "The device's unit number"},
		{Name: "framing", Choices: []string{"tcp", "rtu"}, Help: "rtu for a terminal server that passes serial frames through"},
		{Name: "write_function", Default: "6", Choices: []string{"6", "16"}, Help: "The function that writes a single register"},
		{Name: "pause", Default: "0s", Help: "The least silence before each request"},
		{Name: "retries", Default: "1", Help: "How often a read is repeated"},
		{Name: "max_registers", Default: "125", Help: "The most registers in one request"},
		{Name: "max_gap", Default: "16", Help: "The most unused registers between two values of one request"},
	},
}

// settings is a checked configuration.
type settings struct {
	address  transport.Address
	client   modbus.Client
	interval time.Duration
	retries  int
	limits   limits
	items    []item
	targets  map[int]modbus.Source // by point index, for the points that take commands
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer.
func New(config driver.Config) (driver.Driver, error) {
	c := checker{settings: settings{
		interval: cmp.Or(max(config.Poll, 0), defaultPoll),
		client:   modbus.Client{Timeout: cmp.Or(max(config.Timeout, 0), defaultTimeout)},
		items:    make([]item, 0, len(config.Points)),
		targets:  map[int]modbus.Source{},
	}}
	c.checkConnect(config.Connect)
	c.checkOptions(config.Options)
	for i, p := range config.Points {
		c.checkPoint(i, p)
	}
	if len(c.mistakes) > 0 {
		return nil, c.mistakes
	}
	sortItems(c.items)
	return &device{settings: c.settings, written: make(chan struct{}, 1)}, nil
}

type checker struct {
	settings
	mistakes driver.Mistakes
}

func (c *checker) note(index int, field, message, fix string) {
	c.mistakes = append(c.mistakes, driver.Mistake{Point: index, Field: field, Message: message, Fix: fix})
}

func (c *checker) checkConnect(connect string) {
	connect = strings.TrimSpace(connect)
	if scheme, rest, _ := strings.Cut(connect, "://"); strings.EqualFold(scheme, "rtu+tcp") {
		connect, c.client.Framing = "tcp://"+rest, modbus.RTU
	}
	var err error
	c.address, err = transport.ParseAddress(connect)
	if wrong, ok := errors.AsType[*transport.AddressError](err); ok {
		c.note(driver.OnDevice, "connect", wrong.Message, wrong.Fix)
	}
	if c.address.Network == transport.Serial {
		c.client.Framing = modbus.RTU
		if c.address.DataBits != 8 {
			c.note(driver.OnDevice, "connect", "Modbus RTU needs 8 data bits", "leave out data, or write data=8")
		}
	}
}

func (c *checker) checkOptions(options driver.Options) {
	r := options.Reader()
	framings := []string{"tcp", "rtu"}
	if c.client.Framing == modbus.RTU {
		framings = []string{"rtu"}
	}
	lowestUnit := 0
	if r.Choice("framing", framings...) == "rtu" {
		c.client.Framing = modbus.RTU
		lowestUnit = 1 // 0 is the broadcast, which nobody answers
	}
	c.client.Unit = uint8(r.Int("unit", 1, lowestUnit, 255))
	c.client.BlockWrites = r.Choice("write_function", "6", "16") == "16"
	c.client.Pause = r.Duration("pause", 0, time.Second)
	c.retries = r.Int("retries", 1, 0, 5)
	c.limits.registers = r.Int("max_registers", modbus.MaxReadRegisters, 1, modbus.MaxReadRegisters)
	c.limits.gap = r.Int("max_gap", 16, 0, modbus.MaxReadRegisters)
	c.mistakes = append(c.mistakes, r.Mistakes()...)
}

func (c *checker) checkPoint(index int, p driver.Point) {
	target, ok := c.checkSource(index, "source", p.Source)
	if ok {
		c.items = append(c.items, item{index, target, cmp.Or(p.Poll, c.interval)})
		if target.Size() > c.limits.registers {
			c.note(index, "source", fmt.Sprintf("%s takes %d registers, and max_registers allows %d", target.Type, target.Size(), c.limits.registers),
				"raise max_registers: a value is always read in one piece")
		}
	}
	switch {
	case !p.Kind.TakesCommands():
		if p.Target != "" {
			c.note(index, "target", fmt.Sprintf("a %s takes no commands", p.Kind), "remove the target, or make the point a switch or a setpoint")
		}
		return
	case p.Target != "":
		if target, ok = c.checkSource(index, "target", p.Target); ok && !target.Table.Writable() {
			c.note(index, "target", fmt.Sprintf("%s can only be read", target), "name a coil or a holding register")
		}
	case ok && !target.Table.Writable():
		c.note(index, "source", fmt.Sprintf("%s can only be read, but a %s takes commands", target, p.Kind),
			"add a target that names a coil or a holding register, or make the point a signal or a measurement")
	}
	c.targets[index] = target
}

func (c *checker) checkSource(index int, field, text string) (modbus.Source, bool) {
	source, err := modbus.ParseSource(text)
	if wrong, ok := errors.AsType[*modbus.SourceError](err); ok {
		c.note(index, field, wrong.Message, wrong.Fix)
	}
	return source, err == nil
}

// Package modbus is the gateway that makes a site a Modbus device.
package modbus

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a gateway's settings.
var Form = driver.Form{
	Address: "tcp://0.0.0.0:1502", Source: "holding:0:float32",
	Options: []driver.Option{
		{Name: "unit", Default: "1", Help: "The unit number that it answers to"},
		{Name: "unusable", Default: "refuse", Choices: []string{"refuse", "marker"}, Help: "What a read of a stale or faulty whole number gets"},
	},
}

type gateway struct {
	socket transport.Socket
	serial transport.Address // if it has no socket
	peers  transport.Peers
	layout
}

// New checks a gateway's configuration. It is a driver.GatewayFactory.
func New(config driver.GatewayConfig) (driver.Gateway, error) {
	g, options := &gateway{peers: config.Peers}, config.Options.Reader()
	g.unit = uint8(options.Int("unit", 1, 1, 255))
	g.marks = options.Choice("unusable", "refuse", "marker") == "marker"
	mistakes := options.Mistakes()

	var err error
	if strings.HasPrefix(config.Listen, "serial:") {
		g.serial, err = transport.ParseAddress(config.Listen)
	} else {
		g.socket, err = transport.ParseSocket(config.Listen, 502, transport.TCP)
	}
	if wrong, ok := errors.AsType[*transport.AddressError](err); ok {
		mistakes = append(mistakes, driver.Mistake{Point: driver.OnDevice, Field: "listen", Message: wrong.Message, Fix: wrong.Fix})
	}
	if config.Listed {
		mistakes = append(mistakes, g.place(config.Points)...)
	} else {
		mistakes = append(mistakes, driver.Mistake{
			Point: driver.OnDevice, Field: "points", Message: "a Modbus gateway needs a register for each point",
			Fix: fmt.Sprintf("list them like {ADDRESS: %q}", Form.Source),
		})
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return g, nil
}

// Run implements driver.Gateway.
func (g *gateway) Run(ctx context.Context, _ driver.Env, host driver.Host) error {
	m := &memory{layout: &g.layout, host: host, values: make([]driver.Value, len(g.places))}
	m.command = func(command driver.Command) error { return outcome(host.Command(ctx, command)) }
	if g.serial.Name != "" {
		port, err := transport.Open(ctx, g.serial)
		if err != nil {
			return err
		}
		m.onBus = true
		host.Ready(g.serial.String())
		return modbus.Server{Framing: modbus.RTU, Handler: m}.ServePort(ctx, port)
	}
	listener, err := transport.Listen(ctx, g.socket, g.peers)
	if err != nil {
		return err
	}
	host.Ready("tcp://" + listener.Addr().String())
	return modbus.Server{Handler: m}.Serve(ctx, listener)
}

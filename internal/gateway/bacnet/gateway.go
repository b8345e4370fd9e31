// Package bacnet is the gateway that makes a site a BACnet/IP device.
package bacnet

import (
	"cmp"
	"context"
	"errors"
	"hash/crc32"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Form describes a gateway's settings.
var Form = driver.Form{
	Address: "udp://0.0.0.0:47808", Source: "analog-input:1",
	Options: []driver.Option{
		{Name: "device", Help: "Its instance number, unique on the BACnet network; by default one that follows from the site's id"},
		{Name: "name", Help: "Its name, unique too; by default the site's"},
		{Name: "vendor", Default: "0", Help: "The vendor number that it gives; lzh has none of its own"},
	},
}

type gateway struct {
	config           driver.GatewayConfig
	socket           transport.Socket
	instance, vendor uint32
	name             string
	places           []place // by the point's index
}

// New checks a gateway's configuration. It is a driver.GatewayFactory.
func New(config driver.GatewayConfig) (driver.Gateway, error) {
	g, options := &gateway{config: config}, config.Options.Reader()
	g.instance = uint32(options.Int("device", int(crc32.ChecksumIEEE([]byte(config.Site))%bacnet.AnyInstance), 0, bacnet.AnyInstance-1))
	g.name = options.Text("name", cmp.Or(config.Name, config.Site))
	g.vendor = uint32(options.Int("vendor", 0, 0, 65535))
	mistakes := options.Mistakes()
	var err error
	g.socket, err = transport.ParseSocket(config.Listen, bacnet.Port, transport.UDP)
	mistakes.AddAddress("listen", err)
	if g.places = placesOf(config.Points, &mistakes); len(mistakes) > 0 {
		return nil, mistakes
	}
	return g, nil
}

// Run implements driver.Gateway.
func (g *gateway) Run(ctx context.Context, env driver.Env, host driver.Host) error {
	endpoint, release, err := g.open(ctx, env)
	if err != nil {
		return err
	}
	defer release()
	m := newMirror(g, host)
	changed := make(chan struct{}, 1)
	defer host.Watch(changed)()
	m.refresh()
	served := make(chan error, 1)
	go func() {
		served <- m.server.Serve(ctx, endpoint, func() { host.Ready("udp://" + endpoint.Local().String()) })
	}()
	for {
		select {
		case <-changed:
			m.refresh()
		case err := <-served:
			return err
		}
	}
}

// open shares a fixed port with the drivers, since there is only one 47808.
func (g *gateway) open(ctx context.Context, env driver.Env) (*bacnet.Endpoint, func(), error) {
	local, err := bacnet.Resolve(ctx, g.socket.Name)
	if err != nil {
		return nil, nil, errors.Join(errors.New("BACnet/IP needs an IPv4 address"), err)
	}
	if local.Port() != 0 {
		return bacnet.Share(env.Lines, local)
	}
	endpoint, err := bacnet.Open(local)
	return endpoint, func() { _ = endpoint.Close() }, err // nothing is left to send
}

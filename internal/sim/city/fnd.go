package city

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/wake"
)

// fnd stands for a building's existing node: a site of its own, which polls a controller and has an FND gateway.
func (d *device) fnd() (connect string, show func(), err error) {
	controller := registers{device: d}
	doc, keys := &site.Document{ID: d.doc.ID, Gateways: []site.Gateway{{Protocol: "fnd", Listen: "udp://127.0.0.1:0", Writable: true, Options: d.Options}}}, []point.Key(nil)
	for i, p := range d.points {
		place := modbus.Source{Table: modbus.HoldingRegisters, Address: uint16(4 * i), Type: number.Float64}
		controller.places, keys = append(controller.places, place), append(keys, point.Key(i))
		doc.Points = append(doc.Points, site.Point{Address: p.Address, Kind: p.Kind, Text: p.Text, Unit: p.Unit, States: p.States, Device: "ddc", Source: place.String()})
	}
	if connect, show, err = d.serve(controller.serve, func() {}); err != nil {
		return "", nil, err
	}
	doc.Devices = []site.Device{{ID: "ddc", Driver: "modbus", Connect: connect, Poll: new(document.Duration(liveStep))}}
	if err := (site.Library{}).Check(doc, drivers.All()); err != nil {
		return "", nil, err
	}
	env := runner.Env{Drivers: drivers.All(), Lines: &transport.Lines{}, Spool: forgetful{}, Log: slog.New(slog.DiscardHandler)}
	node := runner.Start(0, engine.Config{Site: doc, Keys: keys}, engine.Past{}, env)
	d.buses.Go(func() { <-d.ctx.Done(); node.Stop() })
	for wake.Sleep(d.ctx, time.Millisecond) {
		if state := node.Gateways()[0]; state.Reason != "" {
			return "", nil, errors.New(state.Reason)
		} else if state.Address != "" && node.Devices()[0].State != engine.DeviceConnecting {
			return state.Address, show, nil
		}
	}
	return "", nil, d.ctx.Err()
}

// forgetful is the spool of a node that keeps nothing.
type forgetful struct{}

func (forgetful) Append([]byte) (uint64, error) { return 0, nil }
func (forgetful) Sync(context.Context) error    { return nil }

package city

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/protocol/mbus"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/s7"
	"github.com/lzh-scada/lzh/internal/sim/bacnetsim"
	"github.com/lzh-scada/lzh/internal/sim/mbussim"
	"github.com/lzh-scada/lzh/internal/sim/mqttsim"
	"github.com/lzh-scada/lzh/internal/sim/s7sim"
	"github.com/lzh-scada/lzh/internal/site"
)

// device connects a building's model to the simulator of one protocol. The document has been checked, so its
// sources can be read.
type device struct {
	*Building
	*site.Device
	ctx    context.Context
	points []*site.Point
}

// start runs the simulator, and returns its address and a function that hands it the model's values.
func (d *device) start() (connect string, show func(), err error) {
	switch d.Driver {
	case "modbus":
		return d.modbus()
	case "s7":
		return d.s7()
	case "mbus":
		return d.mbus()
	case "mqtt":
		return d.mqtt()
	case "bacnet":
		return d.bacnet()
	case "knx":
		return d.knx()
	case "fnd":
		return d.fnd()
	default:
		return "", nil, fmt.Errorf("nothing simulates %s", d.Driver)
	}
}

// serve runs a server on a free TCP port.
func (d *device) serve(server func(context.Context, net.Listener), show func()) (string, func(), error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	d.buses.Go(func() { server(d.ctx, listener) })
	return "tcp://" + listener.Addr().String(), show, nil
}

// registers is a Modbus device that reads the model when it is asked.
type registers struct {
	*device
	places []modbus.Source
}

func (d *device) modbus() (string, func(), error) {
	r := registers{device: d}
	for _, p := range d.points {
		place, _ := modbus.ParseSource(p.Source)
		r.places = append(r.places, place)
	}
	return d.serve(r.serve, func() {})
}

func (r registers) serve(ctx context.Context, listener net.Listener) {
	_ = modbus.Server{Handler: r}.Serve(ctx, listener) // nobody else closes the listener
}

// each visits the points that lie in a range whole, with their cells.
func (r registers) each(table modbus.Table, address uint16, cells []uint16, visit func(*site.Point, modbus.Source, []uint16) error) (err error) {
	for i, place := range r.places {
		if place.Table == table && place.Address >= address && place.End() <= int(address)+len(cells) {
			err = cmp.Or(err, visit(r.points[i], place, cells[place.Address-address:]))
		}
	}
	return err
}

func (r registers) ReadCells(_ uint8, table modbus.Table, address uint16, cells []uint16) error {
	return r.each(table, address, cells, func(p *site.Point, place modbus.Source, cells []uint16) error { return place.Encode(cells, r.shown(p)) })
}

func (r registers) WriteCells(_ uint8, table modbus.Table, address uint16, cells []uint16) error {
	return r.each(table, address, cells, func(p *site.Point, place modbus.Source, cells []uint16) error {
		value, err := place.Decode(cells)
		if err == nil {
			r.command(p, value)
		}
		return err
	})
}

func (d *device) s7() (string, func(), error) {
	plc, places := &s7sim.Controller{}, map[*site.Point]s7.Source{}
	for _, p := range d.points {
		places[p], _ = s7.ParseSource(p.Source)
		plc.Set(places[p], d.shown(p))
	}
	return d.serve(plc.Serve, func() {
		for p, place := range places {
			if !p.Kind.TakesCommands() {
				plc.Set(place, d.shown(p))
			} else if value, err := plc.Get(place); err == nil {
				d.command(p, value)
			}
		}
	})
}

// recordOf has the value information and the power of ten with which a simulated meter sends each quantity.
var recordOf = map[string]struct {
	vif      byte
	exponent int
}{"energy": {0x05, 1}, "volume": {0x14, 2}, "power": {0x2D, 1}, "flow_temperature": {0x5A, 1}, "return_temperature": {0x5E, 1}}

func (d *device) mbus() (string, func(), error) {
	address, err := mbus.ParseAddress(string(d.Options["address"]))
	if err != nil {
		return "", nil, err
	}
	bus := &mbussim.Bus{}
	bus.Connect(mbussim.Meter{
		Primary: address.Primary, Identity: mbus.Identity{ID: 0x26100000 + uint32(address.Primary)},
		Telegrams: func() [][]byte {
			var records []byte
			for _, p := range d.points {
				r := recordOf[p.Source]
				records = append(records, mbussim.Record(r.vif, int32(number.Shift(d.shown(p), r.exponent)))...)
			}
			return [][]byte{records}
		},
	})
	return d.serve(bus.Serve, func() {})
}

func (d *device) mqtt() (string, func(), error) {
	broker := &mqttsim.Broker{Heard: func(topic string, payload []byte) {
		value, err := strconv.ParseFloat(string(payload), 64)
		if i := slices.IndexFunc(d.points, func(p *site.Point) bool { return p.Target == topic }); i >= 0 && err == nil {
			d.command(d.points[i], value)
		}
	}}
	return d.serve(broker.Serve, func() {
		messages := map[string]map[string]float64{}
		for _, p := range d.points {
			topic, key, _ := strings.Cut(p.Source, "#")
			if messages[topic] == nil {
				messages[topic] = map[string]float64{}
			}
			messages[topic][key] = d.shown(p)
		}
		for topic, values := range messages {
			payload, _ := json.Marshal(values) // the models give finite numbers
			broker.Publish(topic, string(payload))
		}
	})
}

func (d *device) bacnet() (string, func(), error) {
	config, ids := bacnetsim.Config{Instance: 215, Name: d.ID}, map[*site.Point]bacnet.ObjectID{}
	// The states of a multi-state object count from 1.
	offset := func(p *site.Point) float64 { return flag(strings.HasPrefix(p.Source, "multi-state")) }
	for _, p := range d.points {
		ids[p], _ = bacnet.ParseObjectID(p.Source)
		config.Objects = append(config.Objects, bacnet.Object{
			ID: ids[p], Name: p.Address, Description: p.Text, Units: bacnet.UnitCode(p.Unit.Symbol), States: p.StateTexts(), Value: d.shown(p) + offset(p),
		})
	}
	controller, err := bacnetsim.Start("127.0.0.1:0", config)
	if err != nil {
		return "", nil, err
	}
	d.buses.Go(func() { <-d.ctx.Done(); controller.Close() })
	return controller.Connect(), func() {
		for p, id := range ids {
			if p.Kind.TakesCommands() {
				d.command(p, controller.Value(id)-offset(p))
			} else {
				controller.Set(id, d.shown(p)+offset(p))
			}
		}
	}, nil
}

package city

import (
	"net"
	"sync"

	"github.com/lzh-scada/lzh/internal/protocol/knx"
	"github.com/lzh-scada/lzh/internal/sim/knxsim"
	"github.com/lzh-scada/lzh/internal/site"
)

// knx runs a bus whose devices send a value when it has changed, as real ones do.
func (d *device) knx() (string, func(), error) {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	var (
		bus  knxsim.Bus
		mu   sync.Mutex
		sent = map[*site.Point]float64{}
	)
	show := func() {
		mu.Lock()
		defer mu.Unlock()
		for _, p := range d.points {
			value := d.shown(p)
			if last, known := sent[p]; known && last == value {
				continue
			}
			if source, _ := knx.ParseSource(p.Source); bus.Set(source, value) == nil {
				sent[p] = value
			}
		}
	}
	bus.OnWrite = func(group knx.Group, data knx.Value) bool {
		for _, p := range d.points {
			if target, err := knx.ParseSource(p.Target); err == nil && target.Group == group {
				if value, err := target.Type.Decode(data); err == nil {
					d.command(p, value)
				}
			}
		}
		show()
		return true
	}
	show()
	d.buses.Go(func() { bus.Serve(d.ctx, socket) })
	return "udp://" + socket.LocalAddr().String(), show, nil
}

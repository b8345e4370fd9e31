package sim

import (
	"math"
	"net"

	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

const (
	deviceUnit = 1
	tableCells = 32 // in each table of each device
)

// device is one of the school's controllers, as a modbus.Handler.
type device struct {
	school   *School
	id       string
	channels []*channel
	listener net.Listener
}

// admit says why a request is not served, if it is not. It needs the school's lock.
func (d *device) admit(unit uint8, address uint16, count int) error {
	switch {
	case unit != deviceUnit || d.school.plant.faults.has(outages[d.id]):
		return modbus.ErrSilent
	case int(address)+count > tableCells:
		return modbus.IllegalAddress
	}
	return nil
}

func (d *device) ReadCells(unit uint8, table modbus.Table, address uint16, cells []uint16) error {
	d.school.mu.Lock()
	defer d.school.mu.Unlock()
	if err := d.admit(unit, address, len(cells)); err != nil {
		return err
	}
	var image [tableCells]uint16
	for _, c := range d.channels {
		for _, place := range []modbus.Source{c.source, c.target} {
			if place.Table != table {
				continue
			}
			if raw := c.raw(); math.IsNaN(raw) {
				copy(image[place.Address:], []uint16{0xFFFF, 0xFFFF}) // a float32 NaN in any byte order
			} else if err := place.Encode(image[place.Address:], raw); err != nil {
				return err
			}
		}
	}
	copy(cells, image[address:])
	return nil
}

// WriteCells takes a write whole or not at all.
func (d *device) WriteCells(unit uint8, table modbus.Table, address uint16, cells []uint16) error {
	d.school.mu.Lock()
	defer d.school.mu.Unlock()
	if err := d.admit(unit, address, len(cells)); err != nil {
		return err
	}
	changes, covered := map[*float64]float64{}, 0
	for _, c := range d.channels {
		if !c.Kind.TakesCommands() || c.target.Table != table || c.target.Address < address || c.target.End() > int(address)+len(cells) {
			continue
		}
		raw, err := c.target.Decode(cells[c.target.Address-address:])
		if err != nil || !c.accepts(c.scale.Apply(raw)) {
			return modbus.IllegalValue
		}
		changes[c.variable] = c.scale.Apply(raw)
		covered += c.target.Size()
	}
	if covered != len(cells) {
		return modbus.IllegalAddress
	}
	for variable, value := range changes {
		*variable = value
	}
	return nil
}

package modbus

import (
	"errors"
	"sync"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/record"
)

// memory shows a site as a device's tables.
type memory struct {
	*layout
	host    driver.Host
	command func(driver.Command) error
	onBus   bool // other units may be there to answer

	mu      sync.Mutex
	values  []driver.Value
	version uint64
}

func (m *memory) checkUnit(unit uint8) error {
	switch {
	case unit == m.unit:
		return nil
	case m.onBus:
		return modbus.ErrSilent
	default:
		return modbus.GatewayNoPath
	}
}

// ReadCells implements modbus.Handler. Cells between points read as 0.
func (m *memory) ReadCells(unit uint8, table modbus.Table, address uint16, cells []uint16) error {
	if err := m.checkUnit(unit); err != nil {
		return err
	}
	indices, err := m.whole(table, int(address), len(cells))
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	var changed []driver.Value
	changed, m.version = m.host.Values(m.version)
	for _, v := range changed {
		m.values[v.Index] = v
	}
	for _, i := range indices {
		place, v := m.places[i], m.values[i]
		into := cells[place.Address-address:]
		if v.Good() && v.Time != 0 && place.Encode(into, v.Value) == nil {
			continue
		}
		if place.Type.Whole() && !m.marks || !place.EncodeMarker(into) {
			return modbus.DeviceFailure
		}
	}
	return nil
}

// WriteCells implements modbus.Handler. It makes a command of each point in the range, and stops at the first
// that fails.
func (m *memory) WriteCells(unit uint8, table modbus.Table, address uint16, cells []uint16) error {
	if err := m.checkUnit(unit); err != nil {
		return err
	}
	indices, err := m.whole(table, int(address), len(cells))
	if err != nil {
		return err
	}
	commands := make([]driver.Command, len(indices))
	for n, i := range indices {
		place := m.places[i]
		if place.IsRegisterBit() {
			return modbus.IllegalAddress // the write would command all its neighbours too
		}
		commands[n] = driver.Command{Index: i, Priority: driver.OperatorPriority}
		if commands[n].Value, err = place.Decode(cells[place.Address-address:]); err != nil {
			return modbus.IllegalValue
		}
	}
	for _, command := range commands {
		if err := m.command(command); err != nil {
			return err
		}
	}
	return nil
}

// outcome returns the exception for what came of a command.
func outcome(result record.Command, err error) error {
	switch {
	case errors.Is(err, driver.ErrReadOnly):
		return modbus.IllegalFunction
	case result.Result == record.ResultDone:
		return nil
	case result.Result == record.ResultUnconfirmed:
		return modbus.GatewayNoReply
	case result.Refusal == record.RefusalAway:
		return modbus.GatewayNoPath
	case result.Refusal == record.RefusalKind:
		return modbus.IllegalAddress
	case result.Refusal == record.RefusalValue || result.Refusal == record.RefusalRange:
		return modbus.IllegalValue
	default:
		return modbus.DeviceFailure
	}
}

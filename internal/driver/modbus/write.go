package modbus

import (
	"context"
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

var _ driver.Writer = (*device)(nil)

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	target, ok := d.targets[index]
	if !ok {
		return 0, errors.New("the point takes no commands")
	}
	return target.Fit(raw)
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	if _, err := d.Fit(index, raw); err != nil {
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	}
	d.mu.RLock()
	defer d.mu.RUnlock()
	if d.line == nil || d.presence.Away() {
		return driver.ErrAway
	}
	sent := false
	err := d.line.Do(ctx, transport.Command, func(turn transport.Turn) (err error) {
		sent, err = d.store(ctx, turn, d.targets[index], raw)
		return err
	})
	if sent {
		select {
		case d.written <- struct{}{}:
		default:
		}
	}
	if err != nil {
		return fmt.Errorf("%w: %w", outcome(sent, err), err)
	}
	return nil
}

// store writes a value, and reports whether the write may have reached the device.
func (d *device) store(ctx context.Context, turn transport.Turn, target modbus.Source, raw float64) (sent bool, err error) {
	cells := make([]uint16, target.Size())
	if target.IsRegisterBit() {
		for range 1 + d.retries {
			if err = d.client.Read(ctx, turn, target.Table, target.Address, cells); err == nil || refusesRange(err) {
				break
			}
		}
		if err != nil {
			return false, fmt.Errorf("reading the other bits of the register: %w", err)
		}
	}
	if err := target.Encode(cells, raw); err != nil {
		return false, err
	}
	err = d.client.Write(ctx, turn, target.Table, target.Address, cells)
	return !errors.Is(err, modbus.ErrNotSent), err
}

// outcome says what a failure means for the command. A gateway that got no reply did pass the command
// on, so the device may have carried it out.
func outcome(sent bool, err error) error {
	switch {
	case refusesRange(err) || errors.Is(err, modbus.Busy):
		return driver.ErrRejected
	case !sent || errors.Is(err, modbus.GatewayNoPath):
		return driver.ErrAway
	default:
		return driver.ErrUnconfirmed
	}
}

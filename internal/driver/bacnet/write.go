package bacnet

import (
	"context"
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/protocol/number"
)

var _ driver.Overrider = (*device)(nil)

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	target := d.targets[index]
	switch tag := target.Type.Value(0).Tag; tag {
	case bacnet.Real:
		return number.Float32.Fit(raw, target)
	case bacnet.Double:
		return number.Float64.Fit(raw, target)
	case bacnet.Enumerated:
		return number.Bit.Fit(raw, target)
	default:
		return number.Uint16.Fit(raw, target)
	}
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	return d.write(ctx, index, d.valueOf(index, raw), d.priority)
}

// Override implements driver.Overrider.
func (d *device) Override(ctx context.Context, index int, raw float64) error {
	return d.write(ctx, index, d.valueOf(index, raw), d.override)
}

// Release implements driver.Overrider.
func (d *device) Release(ctx context.Context, index int) error {
	return d.write(ctx, index, bacnet.Value{Tag: bacnet.Null}, d.override)
}

// Slot implements driver.Overrider.
func (d *device) Slot(index int) string {
	return fmt.Sprintf("%s %d/%x %s at %d", d.self, d.station.Network, d.station.MAC, d.targets[index], d.override)
}

func (d *device) valueOf(index int, raw float64) bacnet.Value {
	t := d.targets[index].Type
	if t.Class() == bacnet.MultiState && d.config.Points[index].Kind.HasStates() {
		raw++
	}
	return t.Value(raw)
}

func (d *device) write(ctx context.Context, index int, value bacnet.Value, priority uint32) error {
	client := d.present.Load()
	if client == nil {
		return driver.ErrAway
	}
	err := client.Write(ctx, d.targets[index], value, priority)
	select {
	case d.written <- d.sources[index]:
	default: // the next poll shows it
	}
	switch refusal, refused := errors.AsType[bacnet.Refusal](err); {
	case err == nil:
		return nil
	case errors.Is(err, bacnet.ErrUnsent):
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	case refused && refusal.Kind != bacnet.AbortReply && refusal != bacnet.ErrTimeout:
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	default:
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	}
}

package modbus

import (
	"context"
	"sync"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/transport"
)

// device is the driver of one Modbus device.
type device struct {
	settings
	written chan struct{} // asks for a poll ahead of time

	mu       sync.RWMutex    // read-locked by a Write, so that Run keeps the line until it is done
	line     *transport.Line // nil unless running
	presence *driver.Presence
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	line := presence.Acquire(ctx, env.Lines, d.address, d.client.Framing.String())
	if line == nil {
		return
	}
	defer line.Release()
	d.setLine(line, presence)
	defer d.setLine(nil, nil)
	(&poller{device: d, env: env, blocks: plan(d.items, d.limits)}).run(ctx)
}

func (d *device) setLine(line *transport.Line, presence *driver.Presence) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.line, d.presence = line, presence
}

package modbus

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/transport"
)

// The pause between two tries to reach a device that is away doubles from the first to the last.
const (
	firstBackOff = 250 * time.Millisecond
	lastBackOff  = 2 * time.Second
)

// device is the driver of one Modbus device.
type device struct {
	settings
	away    atomic.Bool
	written chan struct{} // asks for a poll ahead of time

	mu   sync.RWMutex    // read-locked by a Write, so that Run keeps the line until it is done
	line *transport.Line // nil unless running
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	d.away.Store(false)
	p := &poller{device: d, sink: sink, log: env.Log, blocks: plan(d.items, d.limits)}
	for {
		line, err := env.Lines.Acquire(d.address, d.client.Framing.String())
		if err == nil {
			d.setLine(line)
			defer line.Release()
			defer d.setLine(nil)
			p.run(ctx)
			return
		}
		// The device that has the line in another way may be reconfigured or removed.
		p.lose(err)
		if !p.backOff(ctx) {
			return
		}
	}
}

func (d *device) setLine(line *transport.Line) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.line = line
}

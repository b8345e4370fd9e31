package driver

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
	"github.com/lzh-scada/lzh/internal/wake"
)

// The pause between two tries to reach a device that is away doubles from the first to the last.
const (
	firstBackOff = 250 * time.Millisecond
	lastBackOff  = 2 * time.Second
)

// Presence keeps track of whether a device answers, for one Run. Away may be called from any goroutine, and the
// rest from one at a time.
type Presence struct {
	Sink Sink
	Log  *slog.Logger

	away  atomic.Bool
	pause time.Duration // the last back-off of the present outage
}

// Away reports whether the device is lost.
func (p *Presence) Away() bool { return p.away.Load() }

// Report passes readings on, which ends an outage.
func (p *Presence) Report(readings []Reading) {
	if p.away.Swap(false) {
		p.Log.Info("the device is back")
	}
	p.Sink.Report(readings)
}

// Lose tells of an outage, unless it is known.
func (p *Presence) Lose(reason error) {
	if !p.away.Swap(true) {
		p.pause = 0
		p.Log.Warn("the device is away", "error", reason)
		p.Sink.Lost(reason)
	}
}

// BackOff waits before the next try, and returns false if ctx ends first.
func (p *Presence) BackOff(ctx context.Context) bool {
	p.pause = min(max(2*p.pause, firstBackOff), lastBackOff)
	return wake.Sleep(ctx, p.pause)
}

// Priority returns that of the device's next poll on a shared line.
func (p *Presence) Priority() transport.Priority {
	if p.Away() {
		return transport.Probe
	}
	return transport.Poll
}

// Acquire returns the device's line, or nil if ctx ends first. While another device has the line in another way,
// this one counts as away: that one may yet be changed or removed.
func (p *Presence) Acquire(ctx context.Context, lines *transport.Lines, address transport.Address, protocol string) *transport.Line {
	for {
		line, err := lines.Acquire(address, protocol)
		if err == nil {
			return line
		}
		if p.Lose(err); !p.BackOff(ctx) {
			return nil
		}
	}
}

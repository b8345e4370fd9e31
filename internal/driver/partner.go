package driver

import (
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/transport"
)

// Partner is the one device at the other end of a point-to-point line.
type Partner struct {
	Protocol string
	Address  transport.Address
	Timing   transport.Timing
	Timeout  time.Duration // for opening the line
}

// Converse calls talk with the open line until ctx ends. An error of talk is an outage: the line is closed, and opened
// again after a back-off.
func (p Partner) Converse(ctx context.Context, lines *transport.Lines, presence *Presence, talk func(*transport.Stream) error) {
	for {
		line, err := lines.AcquireAlone(p.Address, p.Protocol)
		if err == nil {
			err = line.Hold(ctx, p.Timeout, p.Timing, talk)
			line.Release()
		}
		if ctx.Err() != nil {
			return
		}
		if presence.Lose(err); !presence.BackOff(ctx) {
			return
		}
	}
}

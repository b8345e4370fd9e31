package knx

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/knx"
)

type device struct {
	settings
	session atomic.Pointer[session] // nil between tunnels
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	for {
		tunnel, err := knx.Dial(ctx, d.address, d.timeout, d.nat)
		if err == nil {
			s := newSession(&d.settings, tunnel, presence)
			d.session.Store(s)
			err = s.run()
			d.session.Store(nil)
		}
		if ctx.Err() != nil {
			return
		}
		if presence.Lose(err); !presence.BackOff(ctx) {
			return
		}
	}
}

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	coding := d.targets[index].Type
	value, err := coding.Encode(raw)
	if err != nil {
		return 0, err
	}
	return coding.Decode(value)
}

// Write implements driver.Writer.
func (d *device) Write(ctx context.Context, index int, raw float64) error {
	s, target := d.session.Load(), d.targets[index]
	if s == nil || s.presence.Away() {
		return driver.ErrAway
	}
	value, err := target.Type.Encode(raw)
	if err != nil {
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	}
	defer s.readBack(target.Group) // some devices may take a telegram that others refuse
	switch err := s.tunnel.Send(ctx, target.Group, knx.Write, value); {
	case errors.Is(err, knx.ErrNotSent):
		return fmt.Errorf("%w: %w", driver.ErrAway, err)
	case errors.Is(err, knx.ErrRefused):
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	case err != nil:
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	}
	return nil
}

package runner

import (
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/trace"
)

// vacate has a device give up the value of an override that is over. The engine asks again until the device has
// answered. The release is on record already, so only a no is added to that.
func (s *Site) vacate(d *device, request engine.Request) {
	d.turn <- struct{}{}
	defer func() { <-d.turn }()
	s.mu.Lock()
	order, due := s.engine.LeftOver(point.At(time.Now()), request)
	due = due && s.devices[d.binding.Device.ID] == d
	s.mu.Unlock()
	if !due {
		return
	}
	var err error
	if overrider, ok := d.writer.(driver.Overrider); ok {
		ctx, cancel := context.WithTimeout(trace.With(context.Background(), &d.trace), 3*d.binding.Config.Timeout+commandMargin)
		defer cancel()
		err = overrider.Release(ctx, order.Index)
	}
	outcome := withOutcome(order.Command, err)
	if err != nil && outcome.Result != record.ResultRejected {
		return
	}
	s.update(func(now point.Millis) {
		if err != nil {
			s.write(record.AppendCommand(s.buffer, s.key, outcome))
		}
		s.engine.Vacated(now, request.Address)
	})
}

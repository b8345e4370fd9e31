package runner

import (
	"crypto/rand"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// vacate has a device give up the value of an override that is over. The engine asks again until the device has
// answered. The release is on record already, so only a no is added to that, and on the last try also silence.
func (s *Site) vacate(d *device, request engine.Request, last bool) {
	d.turn <- struct{}{}
	defer func() { <-d.turn }()
	s.mu.Lock()
	order, due := s.engine.LeftOver(s.clock.now(), request)
	due = due && s.devices[d.config.ID] == d && !s.silenced()
	s.mu.Unlock()
	if !due {
		return
	}
	var err error
	if overrider, ok := d.writer.(driver.Overrider); ok {
		ctx, cancel := s.writeContext(d, time.Now().Add(3*d.config.ReplyTimeout()+commandMargin))
		defer cancel()
		err = overrider.Release(ctx, order.Index)
	}
	outcome := withOutcome(order.Command, err)
	if err != nil && outcome.Result != record.ResultRejected {
		if !last {
			return
		}
		outcome.Detail += "; the override's value may stay in the device"
	}
	s.update(func(now point.Millis) {
		if err != nil {
			s.write(record.AppendCommand(s.buffer, s.key, outcome))
		}
		s.engine.Vacated(now, request.Address)
	})
}

// vacateAbandoned releases the overrides that the next document would strand, while their drivers still run.
func (s *Site) vacateAbandoned(next *site.Document) {
	var requests []engine.Request
	var devices []*device
	s.update(func(now point.Millis) {
		requests = s.engine.Abandon(now, next, func(p *site.Point) bool { return s.slotMoves(p, next) })
		for i := range requests {
			p, _ := s.engine.Point(requests[i].Address)
			requests[i].ID, devices = rand.Text(), append(devices, s.devices[p.Config.Device])
		}
	})
	for i, request := range requests {
		s.vacate(devices[i], request, true)
	}
}

// slotMoves reports whether the next document would write a point's override to another place. It needs mu.
func (s *Site) slotMoves(p *site.Point, next *site.Document) bool {
	slot := func(running any, config driver.Config) string {
		if overrider, ok := running.(driver.Overrider); ok {
			return overrider.Slot(slices.IndexFunc(config.Points, func(own driver.Point) bool { return own.Address == p.Address }))
		}
		return ""
	}
	bindingIn := func(doc *site.Document) site.Binding {
		bindings := doc.Bindings()
		return bindings[slices.IndexFunc(bindings, func(b site.Binding) bool { return b.Device.ID == p.Device })]
	}
	binding := bindingIn(next)
	running, err := s.newDriver(binding.Device.Driver, binding.Config)
	return err != nil || slot(running, binding.Config) != slot(s.devices[p.Device].writer, bindingIn(s.engine.Site()).Config)
}

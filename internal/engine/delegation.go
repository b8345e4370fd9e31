package engine

import (
	"reflect"

	"github.com/lzh-scada/lzh/internal/point"
)

// Delivery says whether a device has a program that is to run in it, with its calendar and its state.
type Delivery string

// The states of a delivery.
const (
	DeliveryPending Delivery = "pending"
	Delivered       Delivery = "delivered"
	DeliveryRefused Delivery = "refused"
)

// Deliver notes that a program's device has taken it, or why it has not. It does nothing if the program has
// changed since it was as given.
func (e *Engine) Deliver(now point.Millis, given Program, refusal string) {
	e.begin(now)
	p := e.program(given.Config.ID)
	if p == nil || p.delegated != given.Config || p.state != given.State {
		return
	}
	before, failure := p.delivery, p.failure
	if p.delivery = Delivered; refusal != "" {
		p.delivery = DeliveryRefused
	}
	if e.setProgramAlarm(p, refusal); p.delivery != before || p.failure != failure {
		e.version++
	}
}

// carryDelivery has a program delivered again unless it is as it was.
func (e *Engine) carryDelivery(p, was *programState) {
	if p.delegated == nil && was.delegated == nil {
		return
	}
	if e.version++; p.delegated == nil || was.delegated == nil || !reflect.DeepEqual(p.delegated.Program, was.delegated.Program) {
		p.delivery, p.machine, p.restart = "", nil, true
		e.setProgramAlarm(p, "")
	}
}

// record puts a value from a device's own history into ours.
func (e *Engine) record(p *pointState, s point.Sample) {
	switch {
	case p.rules.Mask != 0:
	case s.Time >= p.stored.Time && s.Time <= e.now.Add(MaxSkew):
		e.store(p, s)
	default:
		e.effects.Samples = append(e.effects.Samples, point.Keyed{Key: p.key, Sample: s})
	}
}

// closeGap stores the value of a point whose device keeps its history, if it has stood for two readings and history
// still shows none. The device sends only changes, and does not know of our gaps. A counter waits for the device's
// next reading, so that its history keeps to one clock.
func (e *Engine) closeGap(p *pointState, previous point.Sample) {
	s := p.current
	if open := p.stored.Time == 0 || p.stored.Status.Has(point.Stale|point.Masked); open && p.config.Kind != point.Counter &&
		s.Good() && previous.Good() && s.Value == previous.Value && s.Time > p.stored.Time {
		s.Status &^= point.Events
		e.store(p, s)
	}
}

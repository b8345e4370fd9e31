package engine

import (
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// vacateEvery is how often a device is asked to give up an override's value, until it has answered.
const vacateEvery = 5 * time.Second

// leftOver reports whether the device may still hold the value of an override that is over.
func (p *pointState) leftOver() bool { return p.occupied && p.override == nil && p.device != nil }

func (p *pointState) vacateDueAt() point.Millis {
	if !p.leftOver() {
		return never
	}
	return p.vacateAt
}

// vacate requests the release of what is left over, and plans the next request.
func (e *Engine) vacate(p *pointState) {
	if p.vacateDueAt() > e.now {
		return
	}
	p.vacateAt = e.now.Add(vacateEvery)
	e.effects.Requests = append(e.effects.Requests, Request{Actor: p.last.Actor, Action: record.ActionRelease, Address: p.config.Address})
	e.schedule(&p.timer)
}

// Abandon ends the overrides in devices that nobody could release under the next document: those of points that it
// lacks or gives another meaning, and those whose place has moved. It returns the requests for LeftOver.
func (e *Engine) Abandon(now point.Millis, next *site.Document, moved func(*site.Point) bool) (requests []Request) {
	e.begin(now)
	for _, p := range e.points {
		if !p.occupied || p.device == nil {
			continue
		}
		if i := next.PointIndex(p.config.Address); i >= 0 && sameMeaning(p.config, &next.Points[i]) && next.Points[i].Kind.TakesCommands() && !moved(p.config) {
			continue
		}
		if p.override != nil {
			e.release(p, "", p.override.Actor, "the point is removed or rewired")
		}
		requests = append(requests, Request{Actor: p.last.Actor, Action: record.ActionRelease, Address: p.config.Address})
	}
	e.settle(now)
	return requests
}

// LeftOver returns the order that releases an ended override in its device, or false if there is none to release.
func (e *Engine) LeftOver(now point.Millis, r Request) (Order, bool) {
	p := e.point(r.Address)
	if p == nil || !p.leftOver() {
		return Order{}, false
	}
	return Order{Command: p.command(now, r, point.NoValue()), Index: int(p.deviceIndex)}, true
}

// Vacated takes note that the device has answered that order, with yes or no.
func (e *Engine) Vacated(now point.Millis, address string) {
	e.begin(now)
	p := e.point(address)
	if p == nil || !p.leftOver() {
		return
	}
	if p.occupied = false; !p.last.Program {
		p.last.Nominal = nil // it was the override's
		if p.wish != nil {
			// It may have been passed over because the override had the same value.
			p.wish.open, p.wish.always, p.wish.notBefore = true, true, 0
		}
	}
	e.saveSetting(p)
	e.outdate(p)
	e.settle(now)
}

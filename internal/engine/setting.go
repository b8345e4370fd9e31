package engine

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// retryWishAfter is how soon a program's command that did not get through is tried again.
const retryWishAfter = time.Minute

// setting is what a point has been set to, and what it is meant to be.
type setting struct {
	last     nominal
	override *record.Override
	vacateAt point.Millis
	tuning   *record.Tuning
	meter    *record.Meter // nil until a serial number is known
	wish     *wish
	units    timeCodes
	occupied bool // see record.Setting
}

// nominal is the last command that was carried out; see record.Setting.
type nominal struct {
	Nominal *float64
	Time    point.Millis
	Actor   string
	Program bool
}

// shown returns what views have of the setting.
func (s *setting) shown() record.Setting {
	return record.Setting{
		Nominal: s.last.Nominal, Time: s.last.Time, Actor: s.last.Actor, Program: s.last.Program, Override: s.override, Tuning: s.tuning,
	}
}

// wish is the value that a program wants a point to have. Unlike a person's command it outlasts a
// refusal: when the override, the lock or the outage ends, the point is brought to it.
type wish struct {
	program string
	value   float64
	since   point.Millis
	then    *float64 // of a booking: what it leaves behind, even if it is cancelled
	// lasting marks a time program's state, which holds until its next step. A script's write is an
	// event, which a person's later command supersedes.
	lasting   bool
	open      bool // it is still to be sent
	always    bool // even if the point has that value already
	notBefore point.Millis
}

// renewWish has the wish sent again if the point turns out to differ from it. A script's write counts
// only if the point still had it: one that the device had taken back, as it does a reset pulse, is past.
func (p *pointState) renewWish() {
	if w := p.wish; w != nil && (w.lasting || math.Abs(p.heard.Value-w.value) <= decimalSlack) {
		w.open, w.notBefore = true, 0
	}
}

// Conclude takes what came of a command. An internal point takes the value of one that is done at once;
// a device's point shows it when the device reports it.
func (e *Engine) Conclude(now point.Millis, order Order) {
	e.begin(now)
	if p := e.point(order.Point); p != nil {
		e.conclude(p, order)
		e.settle(now)
	}
}

func (e *Engine) conclude(p *pointState, order Order) {
	program := order.Action == record.ActionProgram
	if order.Overriding && (order.Result == record.ResultDone || order.Result == record.ResultUnconfirmed) {
		defer e.vacate(p) // unless an override stands by then
		p.occupied, p.vacateAt = true, 0
		e.saveSetting(p)
	}
	if order.Result != record.ResultDone {
		hopeless := order.Result == record.ResultRejected || order.Refusal == record.RefusalKind ||
			order.Refusal == record.RefusalValue || order.Refusal == record.RefusalRange
		if program && !hopeless && p.wish != nil {
			p.wish.open, p.wish.notBefore = true, e.now.Add(retryWishAfter)
		}
		return
	}
	if p.counting != nil {
		e.setCount(p, *order.Value)
		return
	}
	if order.Action == record.ActionHold {
		p.override = &record.Override{Actor: order.Actor, Since: e.now, Until: order.Until}
	}
	p.last = nominal{Nominal: order.Value, Time: e.now, Actor: order.Actor, Program: program}
	if !program && p.wish != nil {
		if p.wish.open = false; !p.wish.lasting && p.override == nil {
			p.wish = e.scheduled(p) // a script's write is superseded, and the steps' value waits again
		}
	}
	e.saveSetting(p)
	if p.rules.Log.Nominal {
		e.logf(e.now, p, "nominal %s by %s", p.describe(*order.Value), order.Actor)
	}
	// Each command gives the plant its whole wait anew, unless it has failed already.
	p.met = p.met.with(noFeedback, p.on.has(noFeedback))
	if p.device != nil {
		p.lag = 0
		e.derive(p, max(e.now, p.heard.Time), false)
		return
	}
	e.setInternal(p, *order.Value)
}

// setInternal gives an internal point a value. Its te bit lets a script notice even the same one again.
func (e *Engine) setInternal(p *pointState, value float64) {
	e.accept(p, point.Sample{Time: p.stamp(e.now), Value: value, Status: point.Triggered}, "")
	s := p.current
	s.Status &^= point.Triggered
	e.store(p, s)
}

// setCount sets run hours or starts, as after a service. History keeps the total through cc.
func (e *Engine) setCount(p *pointState, value float64) {
	e.calculate(p, e.now)
	s := point.Sample{Time: p.stamp(e.now), Value: value}
	if p.heard.HasValue() {
		s.Status, s.LastSave = point.Discontinuity, p.heard.Value
	}
	p.countFrom(value)
	e.accept(p, s, "")
	e.outdate(p)
}

func (e *Engine) saveSetting(p *pointState) {
	setting := p.shown()
	setting.Point, setting.Meter, setting.Occupied = p.config.Address, p.knownMeter(), p.occupied
	e.effects.Settings = append(e.effects.Settings, setting)
	e.touch(p)
	for _, d := range p.dependents {
		if script, ok := d.(*programState); ok {
			e.outdate(script)
		}
	}
}

// Release ends a point's override, and gives the point back to what its program wants now. It returns
// false if there is none.
func (e *Engine) Release(now point.Millis, r Request) bool {
	e.begin(now)
	p := e.point(r.Address)
	if p == nil || p.override == nil {
		return false
	}
	e.release(p, r.ID, r.Actor, "")
	e.settle(now)
	return true
}

func (e *Engine) release(p *pointState, id, actor, detail string) {
	command := p.command(e.now, Request{ID: id, Actor: actor, Action: record.ActionRelease}, point.NoValue())
	if p.occupied && p.device != nil && p.device.state == DeviceAway {
		detail = strings.TrimPrefix(detail+"; the device is told when it is back", "; ")
	}
	command.Result, command.Detail = record.ResultDone, detail
	e.effects.Commands = append(e.effects.Commands, command)
	p.override = nil
	e.saveSetting(p)
	if p.wish != nil {
		p.wish.open, p.wish.notBefore = true, 0
		e.pursue(p)
	}
	e.vacate(p) // after the program's value, so that no older one shows in between
}

func (p *pointState) overrideEnd() point.Millis {
	if p.override == nil || p.override.Until == 0 {
		return never
	}
	return p.override.Until
}

// want takes a program's wish for a point.
func (e *Engine) want(p *pointState, w wish) {
	w.open, w.since = true, cmp.Or(w.since, e.now)
	p.wish = &w
	e.pursue(p)
}

// pursue sends a point's open wish, if nothing stands in its way.
func (e *Engine) pursue(p *pointState) {
	w := p.wish
	if w == nil || !w.open || e.now < w.notBefore {
		return
	}
	request := Request{Actor: w.program, Action: record.ActionProgram, Address: p.config.Address, Number: w.value}
	if refusal, _ := p.checkAccess(request); refusal != "" {
		w.always = false
		return
	}
	if refusal, _ := p.checkCircumstances(); refusal != "" || p.device != nil && !w.always && !p.heard.Good() {
		w.always = false
		return
	}
	needless := !w.always && p.heard.Good() && math.Abs(p.heard.Value-w.value) <= decimalSlack &&
		(p.last.Nominal == nil || *p.last.Nominal == w.value)
	if w.open, w.always = false, false; needless {
		return
	}
	if p.device != nil {
		e.effects.Requests = append(e.effects.Requests, request)
		return
	}
	order, _ := e.Check(e.now, request, nil)
	if order.Result == record.ResultPending {
		order.Result = record.ResultDone
	}
	e.effects.Commands = append(e.effects.Commands, order.Command)
	e.conclude(p, order)
}

package engine

import (
	"cmp"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
)

// calendarState acts on the dated entries of the site's calendar.
type calendarState struct {
	timer timer
	seen  point.Millis // entries up to this time have been acted on
}

func (c *calendarState) due(e *Engine) point.Millis {
	plan, due := e.site.Plan(), never
	if i := slices.IndexFunc(plan.Switches, func(s program.Switch) bool { return s.At > c.seen }); i >= 0 {
		due = plan.Switches[i].At
	}
	for _, b := range plan.Bookings {
		if b.From > c.seen {
			return min(due, b.From)
		} else if b.To > c.seen {
			due = min(due, b.To)
		}
	}
	return due
}

func (c *calendarState) wake(e *Engine) {
	plan, seen := e.site.Plan(), c.seen
	c.seen = max(seen, e.now)
	passed := func(t point.Millis) bool { return t > seen && t <= e.now }
	// Starts go first, so that a point passes from one program to the next without a moment with none.
	for _, start := range []bool{true, false} {
		for _, s := range plan.Switches {
			if s.Start == start && passed(s.At) {
				e.logEntry(s.Program, s.Entry, s.Entry.Start+s.Entry.Stop)
				e.switchProgram(e.program(s.Program), s.Start, byCalendar, s.At)
			}
		}
	}
	for _, b := range plan.Bookings {
		if passed(b.From) {
			e.logEntry("", b.Entry, b.Point+" is booked")
		}
		if passed(b.From) || passed(b.To) {
			e.rewish(e.point(b.Point), true)
		}
	}
	e.settle(e.now)
}

func (e *Engine) logEntry(programID string, entry program.Entry, fallback string) {
	if entry.Log {
		e.logProgram(programID, "calendar: "+cmp.Or(entry.Text, fallback))
	}
}

// bookingOf returns the booking that a point is under now, or nil. Of two, the later one counts.
func (e *Engine) bookingOf(p *pointState) *program.Booking {
	bookings := e.site.Plan().Bookings
	for i := range slices.Backward(bookings) {
		if b := &bookings[i]; b.Point == p.config.Address && b.From <= e.now && e.now < b.To {
			return b
		}
	}
	return nil
}

// scheduled returns what the calendar and the running time programs want of a point now, or nil.
func (e *Engine) scheduled(p *pointState) *wish {
	if b := e.bookingOf(p); b != nil {
		return &wish{program: byCalendar, value: b.Value, lasting: true, since: b.From, then: b.Then}
	}
	var w *wish
	var latest program.Occurrence
	ref := script.Ref{Address: p.config.Address, Field: field.Nominal}
	for _, owner := range e.programs {
		for i := 0; i < len(owner.Tasks) && owner.state.Running; i++ {
			if owner.Tasks[i].Ref != ref {
				continue
			}
			if o, ok := e.last(owner, i); ok && (w == nil || !o.Before(latest)) {
				w, latest = &wish{program: owner.ID, value: owner.Tasks[i].Value, lasting: true, since: o.At}, o
			}
		}
	}
	for _, b := range e.site.Plan().Bookings {
		// What a booking leaves behind is set once: whatever has set the point since has the last word.
		if b.Point == ref.Address && b.Then != nil && b.To <= e.now && b.To > p.last.Time && (w == nil || b.To > w.since) {
			w = &wish{program: byCalendar, value: *b.Then, since: b.To}
		}
	}
	return w
}

// rewish brings a point to what is scheduled for it: always if insist is set, and else only if that is
// not what was wanted before.
func (e *Engine) rewish(p *pointState, insist bool) {
	w, old := e.scheduled(p), p.wish
	switch {
	case old != nil && !old.lasting && (w == nil || w.since <= old.since):
		// A script has had its say since the last step.
	case old != nil && old.then != nil && (w == nil || w.program != byCalendar):
		e.want(p, wish{program: byCalendar, value: *old.then, always: true})
	case w == nil:
		p.wish = nil
	case !insist && old != nil && old.value == w.value:
		old.program, old.then = w.program, w.then
		e.pursue(p)
	case !w.lasting || !p.last.Program || p.last.Time <= w.since || p.last.Actor == w.program || e.hasSteps(p.last.Actor) || p.last.Actor == byCalendar:
		w.always = w.since == e.now && (old == nil || old.since != e.now)
		e.want(p, *w)
	default:
		p.wish = &wish{program: p.last.Actor, value: *p.last.Nominal, since: p.last.Time}
	}
}

// hasSteps reports whether a program is other than a script that still exists. What such a script has
// written since the last step, as a central off has, outlasts a restart.
func (e *Engine) hasSteps(id string) bool {
	p := e.program(id)
	return p == nil || p.Tasks != nil
}

// Upcoming is the next time that a time program or the calendar sets a point.
type Upcoming struct {
	Time    point.Millis
	Program string
	Value   float64
}

// Upcoming returns what is scheduled next for a point, and false if nothing is.
func (e *Engine) Upcoming(now point.Millis, address string) (Upcoming, bool) {
	next, plan := Upcoming{Time: never}, e.site.Plan()
	offer := func(at point.Millis, by string, value float64) {
		if at > now && at <= next.Time && at != never {
			next = Upcoming{at, by, value}
		}
	}
	after := now
	for _, b := range plan.Bookings {
		if b.Point == address && b.From <= now && now < b.To {
			after = max(after, b.To)
		}
	}
	for _, p := range e.programs {
		for i, t := range p.Tasks {
			if t.Ref == (script.Ref{Address: address, Field: field.Nominal}) {
				offer(e.nextWhileRunning(p, i, now, after), p.ID, t.Value)
			}
		}
	}
	if p := e.point(address); p != nil && after > now {
		present := e.now
		e.now = after
		if w := e.scheduled(p); w != nil {
			offer(after, w.program, w.value)
		}
		e.now = present
	}
	for _, b := range plan.Bookings {
		if b.Point == address {
			offer(b.From, byCalendar, b.Value)
		}
	}
	return next, next.Time != never
}

// nextWhileRunning returns a task's first time after another at which the calendar has its program running.
func (e *Engine) nextWhileRunning(p *programState, task int, now, after point.Millis) point.Millis {
	isRunning, since := p.state.Running, p.state.Since
	first := func(until point.Millis) point.Millis {
		if !p.Cyclic {
			until = min(until, p.Base.NextCycle(since, e.site.Zone()))
		}
		if at := p.Tasks[task].Next(max(after, since-1)).At; isRunning && at < until {
			return at
		}
		return never
	}
	for _, s := range e.site.Plan().Switches {
		if s.Program != p.ID || s.At <= now {
			continue
		}
		if at := first(s.At); at != never {
			return at
		}
		isRunning, since = s.Start, s.At
	}
	return first(never)
}

package engine

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/record"
)

// The actors of what no person and no program does.
const (
	byCalendar = "calendar"
	byDefault  = ""
)

// programState is one program of the site.
type programState struct {
	*program.Compiled
	// delegated is the program if it runs in a device. Compiled then has nothing to do, and only the state is kept here.
	delegated *program.Compiled

	depth    int
	outdated bool
	timer    timer

	next    []program.Occurrence // of each task
	cycleAt point.Millis         // when its next cycle starts, or its only one ends
	running
}

// running is the part of a program that outlives a change of the document.
type running struct {
	state    record.Program
	delivery Delivery // empty while it is pending
	scripting
}

func (e *Engine) buildPrograms(depth int, simulated bool) {
	e.programs = nil
	e.calendar = &calendarState{}
	e.calendar.timer = timer{owner: e.calendar, order: -1}
	for i, compiled := range e.site.Plan().Programs {
		p := &programState{Compiled: compiled, depth: depth, cycleAt: never}
		p.state.ID, p.timer = compiled.ID, timer{owner: p, order: int32(len(e.points) + len(e.checks) + i)}
		e.programs = append(e.programs, p)
		if compiled.Device != "" && !simulated {
			p.delegated, p.Compiled = compiled, &program.Compiled{Program: compiled.Program}
			p.Steps, p.Script = nil, ""
		}
		if p.Machine == nil {
			continue
		}
		for _, ref := range compiled.Machine.Reads() {
			if read := e.point(ref.Address); read != nil && e.isOwn(ref.Site) && !slices.Contains(read.dependents, dependent(p)) {
				read.dependents = append(read.dependents, p)
			}
		}
	}
}

func (e *Engine) program(id string) *programState {
	if i := slices.IndexFunc(e.programs, func(p *programState) bool { return p.ID == id }); i >= 0 {
		return e.programs[i]
	}
	return nil
}

// carryPrograms gives the programs what they had under the old document, and returns those whose steps
// are new. A script that is unchanged goes on where it waits.
func (e *Engine) carryPrograms(old []*programState) (changed []*programState) {
	for _, was := range old {
		p := e.program(was.ID)
		if p == nil {
			e.setProgramAlarm(was, "")
			e.effects.Programs = append(e.effects.Programs, record.Program{ID: was.ID})
			continue
		}
		if p.running = was.running; p.Script != was.Script {
			p.machine, p.restart = nil, true
			e.setProgramAlarm(p, "")
		}
		e.carryDelivery(p, was)
		if !reflect.DeepEqual(p.Body, was.Body) {
			changed = append(changed, p)
		}
	}
	return changed
}

// resumePrograms works out which programs run now, and brings each point to what they want. Unless the
// engine has lost touch with the time, only a point whose program has changed its mind is switched, so
// that a person's command lasts until the next step.
func (e *Engine) resumePrograms(lostTouch bool, changed []*programState) {
	e.calendar.seen = e.now
	for _, p := range e.programs {
		wasRunning, wasSince := p.state.Running, p.state.Since
		if state := e.stateNow(p); state != p.state {
			e.setState(p, state)
		}
		e.plan(p)
		if started := p.state.Running && (!wasRunning || wasSince != p.state.Since); started || !p.state.Running {
			p.machine, p.restart = nil, started
		}
		if p.state.Running && (lostTouch || !wasRunning || slices.Contains(changed, p)) {
			e.catchUpFields(p)
		}
		e.outdate(p)
	}
	for _, p := range e.points {
		if p.config.Kind.TakesCommands() && (e.programs != nil || e.site.Plan().Bookings != nil || p.wish != nil) {
			e.rewish(p, lostTouch)
		}
	}
	e.schedule(&e.calendar.timer)
}

// stateNow returns a program's state by the last word on it: a person's or a script's, the calendar's,
// or else the document's.
func (e *Engine) stateNow(p *programState) record.Program {
	state := p.state
	declared := record.Program{ID: p.ID, Running: p.Running, Declared: p.Running, Since: e.now, Actor: byDefault}
	switch {
	case state.Since != 0 && state.Declared != p.Running:
		state = declared
		state.DecidedAt = e.now
	case state.Since == 0 || state.Actor == byCalendar && !e.hasSwitch(state):
		state = declared
	}
	for _, s := range e.site.Plan().Switches {
		if s.Program == p.ID && s.At <= e.now && s.At > state.DecidedAt {
			state.Running, state.Since, state.DecidedAt, state.Actor = s.Start, s.At, s.At, byCalendar
		}
	}
	// A single run that is under way ends by itself, but none is started after its cycle.
	if state.Running && !p.Cyclic && state.Since != p.state.Since && e.now >= cmp.Or(p.Base, baseOf(p)).NextCycle(state.Since, e.site.Zone()) {
		state.Running, state.Since = false, e.now
	}
	return state
}

func baseOf(p *programState) program.Base {
	if p.Tasks == nil {
		return program.Day
	}
	return program.Week
}

// hasSwitch reports whether the calendar still has the entry that decided a state.
func (e *Engine) hasSwitch(state record.Program) bool {
	return slices.ContainsFunc(e.site.Plan().Switches, func(s program.Switch) bool { return s.Program == state.ID && s.At == state.DecidedAt })
}

func (e *Engine) setState(p *programState, state record.Program) {
	if p.Log && state.Running != p.state.Running {
		text := "stopped"
		if state.Running {
			text = "started"
		}
		if state.Actor != byDefault {
			text += " by " + state.Actor
		}
		e.logProgram(p.ID, text)
	}
	p.state, p.delivery = state, ""
	e.effects.Programs = append(e.effects.Programs, state)
	e.version++
}

func (e *Engine) logProgram(id, text string) {
	e.effects.Logs = append(e.effects.Logs, record.Log{Time: e.now, Program: id, Text: text})
}

// SwitchProgram starts or stops a program, and returns false if there is none with that id. Starting
// one that runs starts its script again, if that has ended.
func (e *Engine) SwitchProgram(now point.Millis, id string, start bool, actor string) bool {
	e.begin(now)
	p := e.program(id)
	if p != nil {
		e.switchProgram(p, start, actor, now)
		if !start {
			e.setProgramAlarm(p, "")
		}
		e.settle(now)
	}
	return p != nil
}

func (e *Engine) switchProgram(p *programState, start bool, actor string, at point.Millis) {
	state, was := p.state, p.state.Running
	if state.DecidedAt, state.Actor = at, actor; start != was {
		state.Running, state.Since = start, at
	}
	e.setState(p, state)
	if p.restart = start && p.machine == nil; !start {
		p.machine = nil
	}
	e.outdate(p)
	if start == was {
		return
	}
	if e.plan(p); start {
		e.catchUpFields(p)
	}
	for _, ref := range p.Writes() {
		if target := e.point(ref.Address); target != nil && ref.Field == field.Nominal && e.isOwn(ref.Site) {
			e.rewish(target, false)
		}
	}
}

func (p *programState) mark() (int, *bool) { return p.depth, &p.outdated }

func (p *programState) update(e *Engine, _ point.Millis) {
	e.runScript(p)
	stepsLeft := slices.ContainsFunc(p.next, func(o program.Occurrence) bool { return o.At != never })
	stepsLeft = stepsLeft || p.delegated != nil && p.cycleAt != never
	if p.state.Running && !p.Cyclic && !stepsLeft && p.machine == nil && !p.restart {
		state := p.state
		state.Running, state.Since = false, e.now
		e.setState(p, state)
		e.plan(p)
	}
	if p.over() {
		for _, caller := range e.programs {
			if caller.machine != nil && caller.calls == p.ID {
				e.outdate(caller)
			}
		}
	}
	e.schedule(&p.timer)
}

// over reports whether a script that called the program may go on.
func (p *programState) over() bool {
	return !p.state.Running || p.Tasks == nil && p.machine == nil && !p.restart
}

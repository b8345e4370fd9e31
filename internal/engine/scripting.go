package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/record"
)

// maxActs is how often a script may write, print, or start or stop a program within one second. It
// ends loops that run through several programs, which no single run of a script could notice.
const maxActs = 1000

// scripting is the state of a program's script.
type scripting struct {
	machine *script.Machine // nil unless it waits or calls
	status  script.Status
	restart bool   // it is to start from its first line
	calls   string // the program that it waits for
	// eventsFrom is the engine's version when the script last began to wait.
	eventsFrom uint64
	acts       int
	actsSince  point.Millis
	failure    string // while its alarm stands
}

// runScript lets a program's script go on, if it has cause to.
func (e *Engine) runScript(p *programState) {
	starting := p.restart && p.state.Running
	if p.restart = false; starting && p.Machine != nil {
		p.machine, p.calls, p.eventsFrom = p.Machine.Start(e.now), "", e.version
	} else if starting && p.Script != "" {
		e.setProgramAlarm(p, "the script has mistakes; save the program again to see them")
	}
	if called := e.program(p.calls); p.machine == nil || called != nil && !called.over() {
		return
	}
	machine, before, requests := p.machine, p.status, len(e.effects.Requests)
	p.calls = ""
	if p.status = machine.Run(e.now, scriptHost{e, p}); p.status.State == script.Ended || p.status.State == script.Failed {
		p.machine = nil
	}
	if p.status.State != before.State || p.status.Line != before.Line {
		e.version++
	}
	if p.status.State == script.Failed {
		if p.acts > maxActs {
			e.effects.Requests = e.effects.Requests[:requests] // a runaway's commands must not reach the plant
		}
		e.setProgramAlarm(p, fmt.Sprintf("line %d: %s", p.status.Line, p.status.Error))
	} else if starting {
		e.setProgramAlarm(p, "")
	}
	if p.calls != "" {
		e.outdate(e.program(p.calls))
	}
}

func programCause(id string) record.Cause {
	return record.Cause{Device: "program:" + id, Condition: record.ConditionProgramFailed}
}

// setProgramAlarm raises a program's alarm, or with no failure clears it.
func (e *Engine) setProgramAlarm(p *programState, failure string) {
	standing := p.failure != ""
	if failure != "" && failure != p.failure {
		e.logProgram(p.ID, "failed: "+failure)
	}
	if p.failure = failure; standing == (failure != "") {
		return
	}
	alarm := record.Alarm{Cause: programCause(p.ID), Time: e.now, Facts: record.Facts{Subject: cmp.Or(p.Text, p.ID), Detail: failure}}
	if failure != "" {
		alarm.Severity, alarm.Handling = record.SeverityAlarm, record.Handling{}.Complete(record.SeverityAlarm)
	}
	e.effects.Alarms = append(e.effects.Alarms, alarm)
	e.version++
}

// scriptHost is the site as one program's script sees it.
type scriptHost struct {
	*Engine
	owner *programState
}

func (h scriptHost) Zone() *time.Location { return h.site.Zone() }

func (h scriptHost) BeginWait() { h.owner.eventsFrom = h.version }

func (h scriptHost) act() error {
	p := h.owner
	if elapsed := h.now - p.actsSince; elapsed < 0 || elapsed >= 1000 {
		p.acts, p.actsSince = 0, h.now
	}
	if p.acts++; p.acts > maxActs {
		return fmt.Errorf("endless loop: more than %d writes, prints and starts in one second", maxActs)
	}
	return nil
}

func (h scriptHost) Read(ref script.Ref) script.Value {
	p, doc, eventAt, found := h.lookUp(ref.Site, ref.Address)
	if !found {
		return script.Value{Number: point.NoValue()}
	}
	if eventAt <= h.owner.eventsFrom {
		p.Status &^= point.Events
	}
	return readField(doc, p, ref.Field)
}

func (h scriptHost) Write(ref script.Ref, value float64, bits uint8) error {
	return h.write(Write{Program: h.owner.ID, Ref: ref, Value: value, Bits: bits})
}

func (h scriptHost) Hide(site, pattern string, hidden bool) error {
	w := Write{Program: h.owner.ID, Ref: script.Ref{Site: site, Address: pattern, Field: field.ReportFlag}, Bits: hiddenBit}
	if hidden {
		w.Value = hiddenBit
	}
	return h.write(w)
}

func (h scriptHost) write(w Write) error {
	if err := h.act(); err != nil {
		return err
	}
	if !h.isOwn(w.Ref.Site) {
		h.effects.Writes = append(h.effects.Writes, w)
		return nil
	}
	return h.carryOut(w)
}

func (h scriptHost) Print(text string) error {
	if err := h.act(); err != nil {
		return err
	}
	h.logProgram(h.owner.ID, text)
	return nil
}

func (h scriptHost) Start(id string) error { return h.turn(id, true) }

func (h scriptHost) Stop(id string) (own bool, err error) {
	id = cmp.Or(id, h.owner.ID)
	return id == h.owner.ID, h.turn(id, false)
}

func (h scriptHost) turn(id string, start bool) error {
	p := h.program(id)
	if p == nil {
		return errors.New("there is no program " + id)
	}
	if err := h.act(); err != nil {
		return err
	}
	h.switchProgram(p, start, h.owner.ID, h.now)
	return nil
}

func (h scriptHost) Call(id string) error {
	chain := []string{h.owner.ID}
	for p := h.program(id); p != nil; p = h.program(p.calls) {
		if slices.Contains(chain, p.ID) {
			return fmt.Errorf("recursion: %s waits for this program", id)
		}
		if chain = append(chain, p.ID); p.machine == nil {
			break
		}
	}
	h.owner.calls = id
	return h.Start(id)
}

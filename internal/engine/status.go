package engine

import (
	"cmp"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/record"
)

// Program is a program as it is at one moment.
type Program struct {
	Config   *program.Compiled
	State    record.Program
	Script   script.Status // its State is empty if the script has not run
	Failure  string
	NextStep point.Millis // 0 if there is none
	Delivery Delivery     // empty unless it runs in a device
}

// Programs returns the programs in the order of the document.
func (e *Engine) Programs() []Program {
	programs := make([]Program, len(e.programs))
	for i, p := range e.programs {
		programs[i] = Program{Config: p.Compiled, State: p.state, Script: p.status, Failure: p.failure}
		if p.delegated != nil {
			programs[i].Config, programs[i].Delivery = p.delegated, cmp.Or(p.delivery, DeliveryPending)
		}
		if p.machine == nil && (p.status.State == script.Waiting || p.status.State == script.Calling) {
			programs[i].Script = script.Status{}
		}
		for _, o := range p.next {
			if o.At != never && (programs[i].NextStep == 0 || o.At < programs[i].NextStep) {
				programs[i].NextStep = o.At
			}
		}
	}
	return programs
}

// Conflict is a field that several programs write while they run together.
type Conflict struct {
	Ref      script.Ref
	Programs []string
}

// Conflicts returns the fields that the programs running now fight over.
func (e *Engine) Conflicts() []Conflict {
	var all []Conflict
	indices := map[script.Ref]int{}
	for _, p := range e.programs {
		if !p.state.Running {
			continue
		}
		for _, ref := range p.Writes() {
			if _, known := indices[ref]; !known {
				indices[ref], all = len(all), append(all, Conflict{Ref: ref})
			}
			all[indices[ref]].Programs = append(all[indices[ref]].Programs, p.ID)
		}
	}
	return slices.DeleteFunc(all, func(c Conflict) bool { return len(c.Programs) < 2 })
}

package engine

import (
	"cmp"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/field"
)

// plan works out when a program's steps and its next cycle come.
func (e *Engine) plan(p *programState) {
	p.next, p.cycleAt = nil, never
	if !p.state.Running {
		return
	}
	if p.Cyclic {
		p.cycleAt = p.Base.NextCycle(e.now, e.site.Zone())
	} else if p.Tasks != nil || p.delegated != nil {
		p.cycleAt = p.Base.NextCycle(p.state.Since, e.site.Zone())
	}
	for i := range p.Tasks {
		p.next = append(p.next, p.nextOf(i, e.now))
	}
	e.schedule(&p.timer)
}

func (p *programState) nextOf(task int, after point.Millis) program.Occurrence {
	o := p.Tasks[task].Next(after)
	if !p.Cyclic && o.At >= p.cycleAt {
		o.At = never
	}
	return o
}

// last returns a task's last occurrence that counts. A cyclic program counts as having always run.
func (e *Engine) last(p *programState, task int) (program.Occurrence, bool) {
	until := e.now
	if !p.Cyclic {
		until = min(until, p.Base.NextCycle(p.state.Since, e.site.Zone())-1)
	}
	o, ok := p.Tasks[task].Last(until)
	return o, ok && (p.Cyclic || o.At >= p.state.Since)
}

// dueTask is a task at one of its times.
type dueTask struct {
	program.Occurrence
	task *program.Task
}

func byOccurrence(a, b dueTask) int {
	return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Wall, b.Wall))
}

// catchUpFields gives the fields beside nominal the values that a program's last steps wrote.
func (e *Engine) catchUpFields(p *programState) {
	var past []dueTask
	for i := range p.Tasks {
		if p.Tasks[i].Ref.Field == field.Nominal {
			continue
		}
		if o, ok := e.last(p, i); ok {
			past = append(past, dueTask{o, &p.Tasks[i]})
		}
	}
	slices.SortStableFunc(past, byOccurrence)
	e.runTasks(p, past, func(dueTask, dueTask) bool { return true })
}

// runTasks runs tasks in their order, but for those that a later one supersedes.
func (e *Engine) runTasks(p *programState, tasks []dueTask, together func(a, b dueTask) bool) {
	for i, due := range tasks {
		t := due.task
		if slices.ContainsFunc(tasks[i+1:], func(later dueTask) bool {
			return together(due, later) && later.task.Ref == t.Ref && later.task.Bits == t.Bits
		}) {
			continue
		}
		if t.Step.Log {
			e.logProgram(p.ID, cmp.Or(t.Step.Text, t.Ref.Address+"."+string(t.Ref.Field)+" = "+string(t.Step.Value)))
		}
		switch target := e.point(t.Ref.Address); {
		case t.Ref.Field != field.Nominal:
			if err := e.writeField(p.ID, target, t.Ref.Field, t.Value, t.Bits); err != nil {
				e.setProgramAlarm(p, "a step for "+t.Ref.Address+": "+err.Error())
			}
		case e.bookingOf(target) == nil:
			e.want(target, wish{program: p.ID, value: t.Value, lasting: true, always: true})
		}
	}
}

func (p *programState) due(*Engine) point.Millis {
	due := p.cycleAt
	for _, o := range p.next {
		due = min(due, o.At)
	}
	if p.machine != nil {
		due = min(due, p.status.Wake)
	}
	return due
}

func (p *programState) wake(e *Engine) {
	var tasks []dueTask
	for i, o := range p.next {
		if o.At <= e.now {
			// A skipped hour brings several times of a task together, and the last gives its place in the order.
			o, _ = p.Tasks[i].Last(o.At)
			tasks, p.next[i] = append(tasks, dueTask{o, &p.Tasks[i]}), p.nextOf(i, e.now)
		}
	}
	slices.SortStableFunc(tasks, byOccurrence)
	e.runTasks(p, tasks, func(a, b dueTask) bool { return a.Occurrence == b.Occurrence })
	if p.cycleAt <= e.now {
		if p.cycleAt = never; p.Cyclic {
			p.cycleAt, p.machine, p.restart = p.Base.NextCycle(e.now, e.site.Zone()), nil, true
		}
	}
	e.outdate(p)
	e.settle(e.now)
}

package script

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// lateness is how late a machine may be run and still act at the time that it asked for. A loop of
// waits then does not drift, and a wait for one exact time is not missed.
const lateness = 5 * time.Second

// wait is the condition of one sp_ewarte.
type wait struct {
	code      []instruction
	variables []variable
}

// Machine is a script that is running. It is not safe for concurrent use.
type Machine struct {
	script   *Script
	host     Host
	now      point.Millis
	state    State // empty while it runs
	pc, line int
	stack    []value
	helpers  [helperCount]value
	passes   [MaxDepth]float64
	assigned value
	mishap   int

	wait              *wait   // while it waits
	seen              []value // the wait's variables when it was last tested
	waitBegan, wokeAt point.Millis
	wake              point.Millis
	wakeFor           string // the system variable that wake is for
	cause             variable
}

// Start returns a machine at the script's first line.
func (s *Script) Start(now point.Millis) *Machine {
	m := &Machine{script: s, now: now, waitBegan: now, wake: Never}
	for i := range m.helpers {
		m.helpers[i] = undefined
	}
	return m
}

// Run goes on until the script waits, calls, ends or fails. Running one that waits in vain is harmless.
// One that calls must be run again only when the program that it called has ended.
func (m *Machine) Run(now point.Millis, host Host) Status {
	if m.state == Ended || m.state == Failed {
		return Status{State: m.state, Line: m.line, Wake: Never}
	}
	m.host = host
	err := m.resume(now)
	for budget := MaxRun; err == nil && m.state == ""; budget-- {
		switch {
		case m.pc == len(m.script.code):
			m.state = Ended
		case budget == 0:
			err = fmt.Errorf("endless loop: %d steps without a wait", MaxRun)
		default:
			next := m.script.code[m.pc]
			m.pc, m.line = m.pc+1, next.line
			err = next.run(m)
		}
	}
	status := Status{State: m.state, Line: m.line, Wake: Never}
	if err != nil {
		m.state, status.State, status.Error = Failed, Failed, err.Error()
	} else if m.state == Waiting {
		status.Wake = max(m.wake, now+1)
	}
	return status
}

func (m *Machine) resume(now point.Millis) error {
	if m.state != Waiting {
		m.state, m.now = "", now
		return nil
	}
	if m.wake < now && now < m.wake.Add(lateness) {
		m.now = m.wake
		if err := m.testWait(); err != nil || m.state != Waiting {
			return err
		}
	}
	m.now = now
	return m.testWait()
}

func (m *Machine) beginWait(w *wait) error {
	m.host.BeginWait()
	m.wait, m.seen, m.waitBegan, m.wake, m.state = w, nil, m.now, Never, Waiting
	return m.testWait()
}

// testWait ends the wait if its condition holds, and notes the variable that brought that about.
func (m *Machine) testWait() error {
	cause := m.changed()
	outer := m.stack
	m.stack, m.wake = nil, Never
	for _, step := range m.wait.code {
		if err := step.run(m); err != nil {
			return err
		}
	}
	holds, err := m.test()
	if m.stack = outer; holds {
		m.state, m.wait, m.cause, m.wokeAt = "", nil, cause, m.now
	}
	return err
}

// changed returns the wait's variable that has changed since the last test, or else its first.
func (m *Machine) changed() variable {
	variables, before := m.wait.variables, m.seen
	m.seen = make([]value, len(variables))
	first := -1
	for i, v := range variables {
		if v.letter == 'S' {
			continue
		}
		m.seen[i] = m.read(v)
		if before != nil && first < 0 && (before[i].text != m.seen[i].text || !point.SameValue(before[i].number, m.seen[i].number)) {
			first = i
		}
	}
	if first < 0 && m.wake <= m.now {
		first = slices.IndexFunc(variables, func(v variable) bool { return v.letter == 'S' && v.name == m.wakeFor })
	}
	return variables[max(first, 0)]
}

func (m *Machine) push(v value) error {
	if len(m.stack) == MaxStack {
		return fmt.Errorf("the stack has grown past %d values", MaxStack)
	}
	m.stack = append(m.stack, v)
	return nil
}

// popSome takes values off the stack, and returns them in the order in which they were put there. They
// are valid until the next push.
func (m *Machine) popSome(n int) ([]value, error) {
	if len(m.stack) < n {
		return nil, errors.New("stack underflow")
	}
	values := m.stack[len(m.stack)-n:]
	m.stack = m.stack[:len(m.stack)-n]
	return values, nil
}

func (m *Machine) pop() (value, error) {
	values, err := m.popSome(1)
	if err != nil {
		return value{}, err
	}
	return values[0], nil
}

// test takes a condition off the stack.
func (m *Machine) test() (bool, error) {
	v, err := m.pop()
	m.watchClosely(v)
	return v.holds(), err
}

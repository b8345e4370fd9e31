package plantcheck

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// Env is what a check knows of its site.
type Env struct {
	Calendar *calendar.Calendar
	Kind     point.Kind // of the check's first point
}

// State is what a check makes of what it has seen.
type State uint8

// The states of a verdict. Undecided leaves an alarm as it is, so that one stands through a restart
// or an outage until the check has seen enough to clear it.
const (
	Undecided State = iota
	Found
	Clear
)

// Never is the Next of a verdict that only a new value can change.
const Never point.Millis = math.MaxInt64

// Verdict is a check's answer.
type Verdict struct {
	State State
	Since point.Millis // of a finding: when what it shows began
	Next  point.Millis // when to ask again even if no value changes
}

// Detector is a running check. It is given the values of the check's inputs, NaN for one that is not
// good, whenever one changes and at the Next of its last verdict. Times never go back.
type Detector func(t point.Millis, values []float64) Verdict

// Start returns a detector for a checked configuration.
func (c Config) Start(env Env) Detector {
	k := kinds[c.Kind]
	c.For = cmp.Or(c.For, document.Duration(k.span))
	return k.start(c, env)
}

// threshold returns the value above which a point counts as running. A valve that reads a few per cent
// is closed.
func (c Config) threshold(env Env) float64 {
	if env.Kind.HasStates() {
		return or(c.Above, 0)
	}
	return or(c.Above, 5)
}

func unknown(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }

// resting reports whether the check has a running point, and that is off.
func (c Config) resting(values []float64) bool { return c.Running != "" && values[len(values)-1] == 0 }

// lasting finds a condition once it has held for the check's span.
func lasting(c Config, holds func(t point.Millis, values []float64) (holds bool, until point.Millis)) Detector {
	since := Never
	return func(t point.Millis, values []float64) Verdict {
		if unknown(values) || c.resting(values) {
			since = Never
			return Verdict{Next: Never}
		}
		held, until := holds(t, values)
		if !held {
			since = Never
			return Verdict{State: Clear, Next: until}
		}
		since = min(since, t)
		if due := since.Add(c.span()); t < due {
			return Verdict{Next: min(due, until)}
		}
		return Verdict{State: Found, Since: since, Next: until}
	}
}

func heatingAndCooling(c Config, env Env) Detector {
	open := c.threshold(env)
	return lasting(c, func(_ point.Millis, values []float64) (bool, point.Millis) {
		return values[0] > open && values[1] > open, Never
	})
}

func outsideHours(c Config, env Env) Detector {
	allowed := hours{c.From.Std(), c.To.Std(), c.Days, env.Calendar}
	return lasting(c, func(t point.Millis, values []float64) (bool, point.Millis) {
		begin, end := allowed.around(t)
		if t >= begin {
			return false, end
		}
		return values[0] > c.threshold(env), begin
	})
}

func setpointNotReached(c Config, _ Env) Detector {
	return lasting(c, func(_ point.Millis, values []float64) (bool, point.Millis) {
		return math.Abs(values[0]-values[1]) > or(c.Tolerance, 2)+1e-9, Never
	})
}

func frozenSensor(c Config, _ Env) Detector {
	since, level := Never, 0.0
	return func(t point.Millis, values []float64) Verdict {
		var state State
		switch {
		case unknown(values) || c.resting(values):
			since = Never
			return Verdict{Next: Never}
		case since == Never:
			since, level = t, values[0]
		case math.Abs(values[0]-level) > or(c.Tolerance, 0):
			since, level, state = t, values[0], Clear
		case t >= since.Add(c.span()):
			return Verdict{State: Found, Since: since, Next: Never}
		}
		return Verdict{State: state, Next: since.Add(c.span())}
	}
}

// frequent finds count events within the check's span, and clears when there are half as many.
func frequent(c Config, count int, happened func(value float64) bool) Detector {
	var events []point.Millis // the last count of them
	watchedFrom := Never
	return func(t point.Millis, values []float64) Verdict {
		if happened(values[0]) {
			events = append(events, t)
		}
		for len(events) > count || len(events) > 0 && events[0].Add(c.span()) <= t {
			events = events[1:]
		}
		if unknown(values) {
			watchedFrom = Never
			return Verdict{Next: Never}
		}
		watchedFrom = min(watchedFrom, t)
		verdict := Verdict{Next: Never}
		if len(events) > 0 {
			verdict.Next = events[0].Add(c.span())
		}
		switch enough := watchedFrom.Add(c.span()); {
		case len(events) == count:
			verdict.State, verdict.Since = Found, events[0]
		case t < enough:
			verdict.Next = min(verdict.Next, enough)
		case len(events) <= count/2:
			verdict.State = Clear
		}
		return verdict
	}
}

func shortCycling(c Config, env Env) Detector {
	last := math.NaN()
	return frequent(c, cmp.Or(c.Count, 6), func(value float64) bool {
		started := last <= c.threshold(env) && value > c.threshold(env)
		last = value
		return started
	})
}

// huntingValve counts turns: the valve has come back from its farthest position by the tolerance.
func huntingValve(c Config, _ Env) Detector {
	farthest, direction := math.NaN(), 0.0
	return frequent(c, cmp.Or(c.Count, 10), func(value float64) bool {
		switch moved := value - farthest; {
		case math.IsNaN(moved):
			farthest, direction = value, 0
		case moved*direction > 0:
			farthest = value
		case moved != 0 && math.Abs(moved) >= or(c.Tolerance, 10):
			turned := direction != 0
			farthest, direction = value, math.Copysign(1, moved)
			return turned
		}
		return false
	})
}

// nightFlow finds a night in which the flow never stopped. A flow has stopped when it is at or below
// its threshold, and a counter when it has not moved for the check's span.
func nightFlow(c Config, env Env) Detector {
	night := hours{or(c.From, document.Clock(time.Hour)).Std(), or(c.To, document.Clock(4*time.Hour)).Std(), nil, env.Calendar}
	var begin, end, movedAt point.Millis
	var watched, stopped bool
	last := math.NaN()
	return func(t point.Millis, values []float64) Verdict {
		var verdict Verdict
		// The last value has held until t.
		if t > begin && end != 0 {
			still := last <= or(c.Above, 0)
			if env.Kind == point.Counter {
				still = min(t, end) >= max(movedAt, begin).Add(c.span())
			}
			watched = watched && !math.IsNaN(last)
			if still && !math.IsNaN(last) {
				stopped, verdict.State = true, Clear
			}
		}
		if t >= end {
			if watched && !stopped {
				verdict.State, verdict.Since = Found, begin
			}
			begin, end = night.around(t)
			watched, stopped = t <= begin, false
		}
		if values[0] != last {
			movedAt, last = t, values[0]
		}
		verdict.Next = end
		return verdict
	}
}

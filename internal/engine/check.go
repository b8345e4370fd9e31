package engine

import (
	"github.com/lzh-scada/lzh/internal/plantcheck"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// checkState is one running plant check.
type checkState struct {
	config   plantcheck.Config
	plant    string
	inputs   []*pointState
	depth    int
	outdated bool
	timer    timer
	findings
}

// findings is the part of a check that outlives a change elsewhere in the document.
type findings struct {
	detect plantcheck.Detector
	values []float64    // as last observed
	seen   point.Millis // when that was
	lag    point.Millis // as a point's
	next   point.Millis
	found  bool
}

func (e *Engine) buildChecks(depth int) {
	e.checks = nil
	for _, plant := range e.site.Plants {
		for _, config := range plant.Checks {
			c := &checkState{config: config, plant: plant.ID, depth: depth, findings: findings{next: never}}
			c.timer = timer{owner: c, order: int32(len(e.points) + len(e.checks))}
			for _, input := range config.Inputs() {
				p := e.point(input.Address)
				c.inputs, c.values, p.dependents = append(c.inputs, p), append(c.values, point.NoValue()), append(p.dependents, c)
			}
			c.detect = config.Start(plantcheck.Env{Calendar: e.site.Plan().Calendar, Kind: c.inputs[0].config.Kind})
			e.checks = append(e.checks, c)
		}
	}
}

func (c *checkState) mark() (int, *bool) { return c.depth, &c.outdated }

func (c *checkState) update(e *Engine, at point.Millis) {
	if e.feeding && at.Add(MaxSkew) < c.seen {
		// Seen all at one time, a day's starts would pass for short cycling. So each comes after a gap.
		for i := range c.values {
			c.values[i] = point.NoValue()
		}
		c.observe(e, c.seen)
	}
	// The old values have held until now, and may have made a finding on the way.
	for c.next < at {
		c.observe(e, c.next)
	}
	known := false
	for i, p := range c.inputs {
		if c.values[i] = point.NoValue(); p.current.Good() {
			c.values[i], known = p.current.Value, true
		}
	}
	if known || c.seen != 0 {
		c.lag = max(0, e.now-max(at, c.seen))
		c.observe(e, max(at, c.seen))
	}
	e.schedule(&c.timer)
}

// reassess has the check look at its inputs again. One that is following readings keeps its clock.
func (c *checkState) reassess(e *Engine) {
	if c.seen == 0 || !fromReadings(c.inputs) {
		e.outdate(c)
		return
	}
	lag := c.lag
	c.update(e, c.seen)
	c.lag = lag
	e.schedule(&c.timer)
}

func (c *checkState) due(*Engine) point.Millis { return later(c.next, c.lag) }

func (c *checkState) wake(e *Engine) {
	for c.next <= e.now-c.lag {
		c.observe(e, c.next)
	}
}

func (c *checkState) observe(e *Engine, at point.Millis) {
	verdict := c.detect(at, c.values)
	c.seen, c.next = at, max(verdict.Next, at+1)
	if verdict.State != plantcheck.Undecided {
		c.report(e, at, verdict.State == plantcheck.Found, verdict.Since)
	}
}

func (c *checkState) report(e *Engine, at point.Millis, found bool, since point.Millis) {
	if c.found == found {
		return
	}
	c.found = found
	subject := c.inputs[0].config
	alarm := record.Alarm{Cause: c.config.Cause(), Time: at, Facts: record.Facts{Subject: subject.Title()}}
	if found {
		alarm.Severity = record.SeverityWarning
		alarm.Handling = record.Handling{Class: record.ClassMaintenance, Plant: c.plant, SuppressedBy: e.site.Handling(subject).SuppressedBy}.Complete(alarm.Severity)
		alarm.Facts.Value, alarm.Facts.Unit, alarm.Facts.Since = record.Number(c.values[0]), subject.Unit.Symbol, since
		for _, p := range c.inputs {
			alarm.Facts.Points = append(alarm.Facts.Points, p.config.Address)
		}
	}
	e.effects.Alarms = append(e.effects.Alarms, alarm)
}

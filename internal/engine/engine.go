// Package engine runs one site: it turns readings into values, status bits, history and alarms, works
// out calculated points and plant checks, runs programs, and checks commands.
//
// An Engine is a plain state machine. It starts no goroutine, reads no clock and does no I/O: every
// method takes the time, and what follows from it is collected as Effects. The same inputs therefore
// give the same outputs, in real or in virtual time. It is not safe for concurrent use.
package engine

import (
	"fmt"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Config is a checked site document with the storage key of each of its points.
type Config struct {
	Site *site.Document
	Keys []point.Key // in the order of Site.Points
	// Simulated takes the devices away: their points are fed by readings and commands, like internal ones.
	Simulated bool
}

// Effects are what the engine wants done, each list in the order of events.
type Effects struct {
	Samples  []point.Keyed
	Alarms   []record.Alarm
	Settings []record.Setting
	Commands []record.Command // that are over without a device
	Logs     []record.Log
	Programs []record.Program
	// Writes are for other sites, whose engines take them with WriteFor.
	Writes []Write
	// Rebind means that the Bindings have changed.
	Rebind bool
	// Requests are programs' commands to devices. Each is to be checked, sent and concluded.
	Requests []Request
	// Urgent means that a point that reports at once has something in these effects.
	Urgent bool
}

// keptSamples is the most samples that an engine keeps room for.
const keptSamples = 256

// Engine is the state of one site.
type Engine struct {
	site       *site.Document
	points     []*pointState  // in the order of site.Points
	addresses  map[string]int // into points
	calculated []*pointState  // inputs first
	devices    map[string]*deviceState
	siteLost   bool
	checks     []*checkState
	programs   []*programState
	calendar   *calendarState
	foreign    map[foreignKey]mirrored
	timers     timers
	effects    Effects

	// now is the time of the call under way.
	now point.Millis
	// outdated are the points and checks whose inputs have changed, by their depth.
	outdated [][]dependent
	// postponed are the calculated points that the readings being fed are too old for.
	feeding   bool
	postponed []*pointState

	// version counts visible changes, and versions has each point's last one. Watchers compare
	// versions instead of being sent changes, so that no watcher can hold up the engine.
	version  uint64
	versions []uint64
}

// New returns the engine of a site that goes on from what is known of its past.
func New(now point.Millis, config Config, past Past) *Engine {
	e := &Engine{now: now}
	e.build(config)
	e.restore(past)
	return e
}

// Site returns the document in force.
func (e *Engine) Site() *site.Document { return e.site }

// TakeEffects returns what has happened since it was last called. Samples is valid until the next call
// of any other method.
func (e *Engine) TakeEffects() Effects {
	effects := e.effects
	// The room for samples is used again, but for what a start or an outage has made of it.
	if e.effects = (Effects{}); cap(effects.Samples) <= keptSamples {
		e.effects.Samples = effects.Samples[:0]
	}
	return effects
}

// Stop opens a gap in the history of every point whose values come from a device.
func (e *Engine) Stop(now point.Millis) {
	e.now = now
	for _, p := range e.points {
		if p.followsReadings {
			continue
		}
		if p.counting != nil {
			e.calculate(p, max(now-p.lag, p.heard.Time))
		}
		e.storeGap(now, p)
	}
}

// point returns the point with the given address, or nil.
func (e *Engine) point(address string) *pointState {
	if i, ok := e.addresses[address]; ok {
		return e.points[i]
	}
	return nil
}

func (e *Engine) touch(p *pointState) {
	e.version++
	e.versions[p.index] = e.version
}

func (e *Engine) logf(at point.Millis, p *pointState, format string, args ...any) {
	e.effects.Logs = append(e.effects.Logs, record.Log{Time: at, Point: p.config.Address, Text: fmt.Sprintf(format, args...)})
}

// dependent is a point, a check or a program that reads other points.
type dependent interface {
	// mark returns its place in the order of updates, and the flag that says it is waiting for one.
	mark() (depth int, outdated *bool)
	update(e *Engine, at point.Millis)
}

func (e *Engine) outdate(d dependent) {
	depth, outdated := d.mark()
	if *outdated {
		return
	}
	for *outdated = true; len(e.outdated) <= depth; {
		e.outdated = append(e.outdated, nil)
	}
	e.outdated[depth] = append(e.outdated[depth], d)
}

// settle updates everything whose inputs have changed, inputs first. It comes after a whole batch of
// readings, so that no result mixes old values with new ones of the same time.
func (e *Engine) settle(at point.Millis) {
	for depth := 0; depth < len(e.outdated); {
		waiting := e.outdated[depth]
		if len(waiting) == 0 {
			depth++
			continue
		}
		e.outdated[depth] = nil
		for _, d := range waiting {
			_, outdated := d.mark()
			*outdated = false
			d.update(e, at)
		}
		depth = 0
	}
}

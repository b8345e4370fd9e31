// Package engine runs one site: it turns readings into values, status bits, history and alarms, and it
// checks commands.
//
// An Engine is a plain state machine. It starts no goroutine, reads no clock and does no I/O: every
// method takes the time, and what follows from it is collected as Effects. The same inputs therefore
// give the same outputs, in real or in virtual time. It is not safe for concurrent use.
package engine

import (
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Config is a checked site document with the storage key of each of its points.
type Config struct {
	Site *site.Document
	Keys []point.Key // in the order of Site.Points
}

// Effects are what the engine wants written down, each list in the order of events.
type Effects struct {
	Samples []point.Keyed
	Alarms  []record.Alarm
}

// Engine is the state of one site.
type Engine struct {
	site      *site.Document
	points    []*pointState // in the order of site.Points
	byAddress map[string]*pointState
	devices   map[string]*deviceState
	timers    timers
	effects   Effects

	// version counts visible changes, and versions has each point's last one. Watchers compare
	// versions instead of being sent changes, so that no watcher can hold up the engine.
	version  uint64
	versions []uint64
}

// New returns the engine of a site that goes on from what is known of its past.
func New(now point.Millis, config Config, past Past) *Engine {
	e := &Engine{}
	e.build(now, config)
	e.restore(now, past)
	return e
}

// Site returns the document in force.
func (e *Engine) Site() *site.Document { return e.site }

// TakeEffects returns what has happened since it was last called. The lists are valid until the next
// call of any other method.
func (e *Engine) TakeEffects() Effects {
	effects := e.effects
	e.effects = Effects{Samples: effects.Samples[:0], Alarms: effects.Alarms[:0]}
	return effects
}

// Stop opens a gap in the history of every point that a device feeds.
func (e *Engine) Stop(now point.Millis) {
	for _, p := range e.points {
		if p.device != nil && p.current.Quality() != point.QualityUnknown {
			e.turnStale(now, p)
		}
	}
}

func (e *Engine) touch(p *pointState) {
	e.version++
	e.versions[p.index] = e.version
}

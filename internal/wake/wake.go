// Package wake rouses loops: when something has changed, without ever waiting for them, or after a while.
package wake

import "sync"

// Group is a set of watchers. The zero Group is ready to use.
type Group struct {
	mu       sync.Mutex
	watchers map[chan<- struct{}]struct{}
}

// Watch has each change send on c, which must have a buffer of one, until stop is called. Changes
// that come while c is full are folded into the signal that is already there.
func (g *Group) Watch(c chan<- struct{}) (stop func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.watchers == nil {
		g.watchers = map[chan<- struct{}]struct{}{}
	}
	g.watchers[c] = struct{}{}
	return func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		delete(g.watchers, c)
	}
}

// Watched reports whether there is a watcher.
func (g *Group) Watched() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.watchers) > 0
}

// Wake signals every watcher.
func (g *Group) Wake() {
	g.mu.Lock()
	defer g.mu.Unlock()
	for c := range g.watchers {
		Signal(c)
	}
}

// Signal sends on a channel with a buffer of one, unless a signal is there already.
func Signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

package runner

import (
	"context"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// Programs returns the site's programs, and the fields that those running fight over.
func (s *Site) Programs() ([]engine.Program, []engine.Conflict) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.engine.Programs(), s.engine.Conflicts()
}

// Upcoming returns what is scheduled next for a point, and false if nothing is.
func (s *Site) Upcoming(address string) (engine.Upcoming, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.engine.Upcoming(s.clock.now(), address)
}

// SwitchProgram starts or stops a program, and returns false if there is none with that id. It does not fail.
func (s *Site) SwitchProgram(_ context.Context, id string, start bool, actor string) (found bool, _ error) {
	s.update(func(now point.Millis) { found = s.engine.SwitchProgram(now, id, start, actor) })
	s.sync()
	return found, nil
}

// Untune takes away the parameters that programs have given a point.
func (s *Site) Untune(address string) {
	s.update(func(now point.Millis) { s.engine.Untune(now, address) })
}

// Mirror tells the site's scripts how a point of another site stands.
func (s *Site) Mirror(other *site.Document, address string, p engine.Point) {
	s.update(func(now point.Millis) { s.engine.Mirror(now, other, address, p) })
}

// WriteFor carries out the write of another site's script.
func (s *Site) WriteFor(siteID string, w engine.Write) (err error) {
	s.update(func(now point.Millis) { err = s.engine.WriteFor(now, siteID, w) })
	return err
}

// Fail raises a program's alarm for a write that another site has refused.
func (s *Site) Fail(w engine.Write, cause error) {
	s.update(func(now point.Millis) { s.engine.Fail(now, w, cause) })
}

// TakeWrites returns the writes of the site's scripts to other sites since it was last called. Each new
// one wakes the site's watchers.
func (s *Site) TakeWrites() []engine.Write {
	s.mu.Lock()
	defer s.mu.Unlock()
	writes := s.writes
	s.writes = nil
	return writes
}

// rebind restarts the drivers whose points a program has given another interval.
func (s *Site) rebind() {
	s.changing.Lock()
	defer s.changing.Unlock()
	var bindings []site.Binding
	if s.update(func(point.Millis) { bindings = s.engine.Bindings() }); bindings != nil {
		s.stopDevices(bindings)
		s.update(func(point.Millis) { s.startDevices(bindings) })
	}
}

package runner

import (
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// Key returns the number under which the site's data is stored.
func (s *Site) Key() point.SiteKey { return s.key }

// Watch signals changes of the site's points and devices; see wake.Group.Watch.
func (s *Site) Watch(c chan<- struct{}) (stop func()) { return s.watchers.Watch(c) }

// Document returns the document in force.
func (s *Site) Document() *site.Document {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.engine.Site()
}

// Point returns the point with the given address.
func (s *Site) Point(address string) (engine.Point, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.engine.Point(address)
}

// Changes are the points of a site that have changed, with the document that they belong to.
type Changes struct {
	Site    *site.Document
	Points  []engine.Point
	Version uint64 // to pass as since for the next changes
}

// Changes returns the points that have changed since a version. Since 0 gives all.
func (s *Site) Changes(since uint64) Changes {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Changes{Site: s.engine.Site(), Points: s.engine.Points(since), Version: s.engine.Version()}
}

// Overridden returns the points that people hold.
func (s *Site) Overridden() []engine.Point {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.engine.Overridden()
}

// Devices returns the site's devices in the order of the document.
func (s *Site) Devices() []engine.Device {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.engine.Devices()
}

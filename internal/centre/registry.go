package centre

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
)

// runningSite is a site that this centre runs.
type runningSite struct {
	*runner.Site
	id string
	// document is the one in force. It is kept here too, so that lists need not wait for engines.
	document    atomic.Pointer[site.Document]
	knownMeters atomic.Pointer[siteMeters]
	unlink      func() // ends its link to other sites; guarded by the centre's saving
}

func (s *runningSite) zone() *time.Location { return s.document.Load().Zone() }

// registry holds the running sites.
type registry struct {
	mu    sync.RWMutex
	byID  map[string]*runningSite
	byKey map[point.SiteKey]*runningSite
}

// start runs a site and adds it in one step, so that whoever hears of its first alarm finds it here.
func (r *registry) start(key point.SiteKey, config engine.Config, past engine.Past, env runner.Env) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &runningSite{Site: runner.Start(key, config, past, env), id: config.Site.ID}
	s.document.Store(config.Site)
	if r.byID == nil {
		r.byID, r.byKey = map[string]*runningSite{}, map[point.SiteKey]*runningSite{}
	}
	r.byID[s.id], r.byKey[s.Key()] = s, s
}

func (r *registry) withID(id string) *runningSite {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.byID[id]
}

func (r *registry) withKey(key point.SiteKey) *runningSite {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.byKey[key]
}

// all returns the sites in no particular order.
func (r *registry) all() []*runningSite {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Collect(maps.Values(r.byID))
}

package centre

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// runningSite is a site wherever it runs. It has one of local, node.replica and mirror.
type runningSite struct {
	link.Site
	id     string
	local  *runner.Site
	node   *nodeState
	mirror *link.Replica   // of what another server of the cluster runs
	term   context.Context // under which this server runs it; nil for a mirror
	// document is the one in force. It is kept here too, so that lists need not wait for engines.
	document    atomic.Pointer[site.Document]
	index       atomic.Pointer[pointIndex] // of that document
	revision    atomic.Int64               // of document, and stored after it
	knownMeters atomic.Pointer[siteMeters]

	// The rest is guarded by the centre's saving.
	keys     []point.Key // of the document's points
	unlink   func()      // ends its link to other sites
	outdated bool        // another server has changed a calendar or template that it uses
	late     int64       // see cluster.Duties
}

// newRunningSite returns a site that has yet to start, in place of one before it or of nil.
func newRunningSite(stored sitestore.Site, before *runningSite) *runningSite {
	s := &runningSite{id: stored.Document.ID}
	if before != nil {
		s.index.Store(before.index.Load())
		s.document.Store(before.document.Load())
	}
	s.setStored(stored)
	return s
}

func (s *runningSite) setStored(stored sitestore.Site) {
	if s.document.Load() != stored.Document {
		s.index.Store(indexPoints(stored.Document))
	}
	s.document.Store(stored.Document)
	s.revision.Store(int64(stored.Revision))
	s.keys, s.outdated = stored.Keys, false
}

func (s *runningSite) stored() sitestore.Site {
	return sitestore.Site{Key: s.Key(), Revision: int(s.revision.Load()), Document: s.document.Load(), Keys: s.keys}
}

func (s *runningSite) zone() *time.Location { return s.document.Load().Zone() }

// registry holds the running sites.
type registry struct {
	mu    sync.RWMutex
	byID  map[string]*runningSite
	byKey map[point.SiteKey]*runningSite
}

// add starts a site and adds it in one step, so that whoever hears of its first alarm finds it here.
func (r *registry) add(s *runningSite, start func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	start()
	if r.byID == nil {
		r.byID, r.byKey = map[string]*runningSite{}, map[point.SiteKey]*runningSite{}
	}
	r.byID[s.id], r.byKey[s.Key()] = s, s
}

// remove takes a stopped site off all lists. Work that is under way still finds it by its key.
func (r *registry) remove(id string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.byID, id)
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

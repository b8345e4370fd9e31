package centre

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/nodestore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// runningSite is a site that runs in this centre or in one of its nodes.
type runningSite struct {
	running
	id   string
	node *nodeState
	// document is the one in force. It is kept here too, so that lists need not wait for engines.
	document    atomic.Pointer[site.Document]
	index       atomic.Pointer[pointIndex] // of that document
	revision    atomic.Int64               // of document, and stored after it
	knownMeters atomic.Pointer[siteMeters]
	unlink      func() // ends its link to other sites; guarded by the centre's saving
}

func (s *runningSite) setDocument(doc *site.Document) {
	s.index.Store(indexPoints(doc))
	s.document.Store(doc)
}

// Stop ends the site, and the link of its node.
func (s *runningSite) Stop() {
	s.node.retire()
	s.running.Stop()
}

func (s *runningSite) zone() *time.Location { return s.document.Load().Zone() }

// registry holds the running sites.
type registry struct {
	mu    sync.RWMutex
	byID  map[string]*runningSite
	byKey map[point.SiteKey]*runningSite
}

// start runs a site and adds it in one step, so that whoever hears of its first alarm finds it here.
func (r *registry) start(stored sitestore.Site, past engine.Past, contact nodestore.Contact, env runner.Env) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s, config := &runningSite{id: stored.Document.ID}, engine.Config{Site: stored.Document, Keys: stored.Keys}
	var replica *link.Replica
	if stored.Document.Node {
		replica = link.NewReplica(stored.Key, config, past, env.Spool)
		s.running = replica
	} else {
		s.running = runner.Start(stored.Key, config, past, env)
	}
	s.node = newNodeState(replica, contact, past.Standing)
	s.setDocument(stored.Document)
	s.revision.Store(int64(stored.Revision))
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

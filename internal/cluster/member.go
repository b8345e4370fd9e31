package cluster

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

// Config describes a server to its cluster.
type Config struct {
	Pool          *pgxpool.Pool // whose application_name comes from NewSession
	Name, Version string
	Folder        string // the name of its data folder's spool
	// Pinned reports whether a site must not be moved just to even out the shares.
	Pinned func(point.SiteKey) bool
	// Lost is told the name of a server that this one has given up for dead. It must not block.
	Lost func(name string)
	Log  *slog.Logger
}

// Duties are what a server has to do at one moment.
type Duties struct {
	// Term ends when the server must fall silent. Whatever it does for a site or as the chief must end with it.
	Term context.Context
	// Chief is set for the one server that does the work that belongs to no site.
	Chief bool
	// Sites are those to run, each with a number that rises when another server has stored records of it.
	Sites map[point.SiteKey]int64
	// Leaving are those to stop and Release.
	Leaving []point.SiteKey
}

// Member is a server's place in the cluster.
type Member struct {
	config   Config
	session  string
	watchers wake.Group
	duties   atomic.Pointer[Duties]
	servers  atomic.Pointer[[]Server]
	number   atomic.Int64 // a server that was given up for dead gets a new one
	turns    [lockCount]chan struct{}

	mu       sync.Mutex // spans a round, and guards the rest
	conn     *pgx.Conn
	term     *term
	seen     map[int64]sighting
	leaving  map[point.SiteKey]bool // true once it is stopped
	failing  bool
	failedAt time.Time // when the last run of failures began
}

// sighting is since when a server's beat has been the same.
type sighting struct {
	beat  int64
	since time.Time
}

// NewMember returns a server that has yet to join. It fails if a copy of its data folder is in use.
func NewMember(ctx context.Context, config Config) (*Member, error) {
	m := &Member{config: config, session: sessionOf(config.Pool), term: newTerm(time.Time{}), leaving: map[point.SiteKey]bool{}}
	for i := range m.turns {
		m.turns[i] = make(chan struct{}, 1)
	}
	m.duties.Store(&Duties{Term: m.term})
	m.servers.Store(&[]Server{})
	if err := m.connect(ctx); err != nil {
		return nil, err
	}
	return m, nil
}

func sessionOf(pool *pgxpool.Pool) string {
	return pool.Config().ConnConfig.RuntimeParams["application_name"]
}

// Run keeps the lease until ctx ends.
func (m *Member) Run(ctx context.Context) {
	wake.Every(ctx, beat, func() { _ = m.Refresh() }) // which logs its failures
}

// Refresh renews the lease and brings the duties up to date. It takes a few seconds at most.
func (m *Member) Refresh() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), silence)
	defer cancel()
	err := m.round(ctx)
	if err != nil {
		m.disconnect()
		m.seen = nil // the others may have had no database either
		if !m.failing {
			m.failedAt = time.Now()
			m.config.Log.Warn("the lease cannot be renewed; without it this server's sites stop within seconds", "error", err)
		}
	} else if m.failing {
		m.config.Log.Info("the lease is renewed")
	}
	m.failing = err != nil
	return err
}

// Leave gives up the lease after Run has ended, so that others take the sites at once.
func (m *Member) Leave() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.term.end()
	if m.conn != nil {
		ctx, cancel := context.WithTimeout(context.Background(), silence)
		defer cancel()
		_, _ = m.conn.Exec(ctx, `DELETE FROM cluster_servers WHERE session = $1`, m.session) // or else they do after evictAfter
	}
	m.disconnect()
}

// Duties returns what the server has to do now. The caller must not change it.
func (m *Member) Duties() *Duties { return m.duties.Load() }

// Watch signals each renewal of the duties; see wake.Group.Watch.
func (m *Member) Watch(c chan<- struct{}) (stop func()) { return m.watchers.Watch(c) }

// Servers returns the cluster's servers as they were last seen, the oldest first.
func (m *Member) Servers() []Server { return *m.servers.Load() }

// Release lets sites go that the duties called leaving. They must be stopped, and their records stored.
func (m *Member) Release(keys []point.SiteKey) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, key := range keys {
		if _, leaving := m.leaving[key]; leaving {
			m.leaving[key] = true
		}
	}
}

// Seize takes a site from whoever has it, who learns of that only afterwards. That is safe only for a site that
// runs in a building node.
func (m *Member) Seize(ctx context.Context, key point.SiteKey) error {
	_, err := m.config.Pool.Exec(ctx, `INSERT INTO cluster_sites (site, server) VALUES ($1, $2) ON CONFLICT (site) DO UPDATE SET server = $2`,
		key, m.number.Load())
	if err != nil {
		return err
	}
	return m.Refresh()
}

// Stored is called in each transaction that stores what engines have recorded. For the sites that are not this server's,
// it has their engines look at the record again.
func (m *Member) Stored(ctx context.Context, tx pgx.Tx, keys []point.SiteKey) error {
	if duties := m.Duties(); duties.Term.Err() == nil {
		keys = slices.DeleteFunc(keys, func(key point.SiteKey) bool {
			_, own := duties.Sites[key]
			return own || slices.Contains(duties.Leaving, key)
		})
	}
	return noteLate(ctx, tx, keys)
}

// NoteLate has the engines of sites look at their record again.
func (m *Member) NoteLate(ctx context.Context, keys ...point.SiteKey) error {
	return pgx.BeginFunc(ctx, m.config.Pool, func(tx pgx.Tx) error { return noteLate(ctx, tx, keys) })
}

func noteLate(ctx context.Context, tx pgx.Tx, keys []point.SiteKey) error {
	if len(keys) == 0 {
		return nil
	}
	_, err := tx.Exec(ctx, `
		INSERT INTO cluster_sites AS c (site, late) SELECT site, 1 FROM unnest($1::integer[]) site ORDER BY site
		ON CONFLICT (site) DO UPDATE SET late = c.late + 1`, keys)
	return err
}

// publish makes a view the duties, after a beat that was sent at a time.
func (m *Member) publish(v view, beatAt time.Time) {
	before, number := m.Duties(), m.number.Load()
	m.term = m.term.renewed(beatAt)
	// A failover may have forgotten who took a site last. Whoever did has noticed, or fallen silent, after one term.
	wary := time.Since(m.failedAt) < termLength+beat
	duties, leaving := &Duties{Term: m.term, Chief: v.servers[0].Number == number, Sites: map[point.SiteKey]int64{}}, map[point.SiteKey]bool{}
	if len(m.leaving) == 0 {
		for _, key := range v.surplus(number, m.config.Pinned) {
			m.leaving[key] = false
		}
	}
	for _, s := range v.sites {
		stopped, leaves := m.leaving[s.key]
		switch _, had := before.Sites[s.key]; {
		case s.server != number:
		case leaves:
			leaving[s.key] = stopped
		case !wary || had && before.Term == duties.Term:
			duties.Sites[s.key] = s.late
		}
	}
	m.leaving, duties.Leaving = leaving, slices.Sorted(maps.Keys(leaving))
	m.duties.Store(duties)
	m.servers.Store(new(v.describe(number)))
	m.watchers.Wake()
}

package alarm

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

// changesKept is how far a watcher may fall behind before it is given everything afresh.
const changesKept = 4096

// Board mirrors the open alarms in memory. Live views read it, so they cost the database nothing and
// outlast it.
type Board struct {
	store    *Store
	watchers wake.Group

	// refreshing spans reading rows and applying them, so that an older row never follows a newer.
	refreshing sync.Mutex
	behind     bool // a change may have been missed

	mu      sync.Mutex
	open    map[int64]Alarm
	tallies map[point.SiteKey]Tally
	changes []Alarm // the last of which has the number version
	version uint64
}

// NewBoard returns an empty board, which its first Refresh fills.
func NewBoard(store *Store) *Board { return &Board{store: store, behind: true} }

// Doubt makes the next Refresh read everything, for when a change may have been committed unseen.
func (b *Board) Doubt() {
	b.refreshing.Lock()
	defer b.refreshing.Unlock()
	b.behind = true
}

// Refresh reads alarms that have changed. If it fails, the next Refresh makes up for it.
func (b *Board) Refresh(ctx context.Context, ids ...int64) error {
	b.refreshing.Lock()
	defer b.refreshing.Unlock()
	if b.behind {
		ids = nil
	} else if len(ids) == 0 {
		return nil
	}
	alarms, err := b.store.current(ctx, ids)
	if b.behind = err != nil; b.behind {
		return err
	}
	b.take(alarms, ids == nil)
	b.watchers.Wake()
	return nil
}

func (b *Board) take(alarms []Alarm, all bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if all {
		b.open, b.changes = map[int64]Alarm{}, nil
		b.version++
	} else {
		b.changes = append(b.changes, alarms...)
		b.changes = b.changes[max(0, len(b.changes)-changesKept):]
		b.version += uint64(len(alarms))
	}
	for _, a := range alarms {
		if a.Open() {
			b.open[a.ID] = a
		} else {
			delete(b.open, a.ID)
		}
	}
	b.tallies = map[point.SiteKey]Tally{}
	for _, a := range b.open {
		tally := b.tallies[a.Site]
		tally.count(&a)
		b.tallies[a.Site] = tally
	}
}

// Changes are the alarms that have changed since a version, closed ones included.
type Changes struct {
	Alarms []Alarm
	// Whole means that Alarms are all the open ones, newest first, and replace what the watcher has.
	Whole   bool
	Version uint64
}

// Changes returns what has changed since a version. Since 0 gives all open alarms.
func (b *Board) Changes(since uint64) Changes {
	b.mu.Lock()
	defer b.mu.Unlock()
	if missed := b.version - since; since != 0 && missed <= uint64(len(b.changes)) {
		return Changes{Alarms: slices.Clone(b.changes[len(b.changes)-int(missed):]), Version: b.version}
	}
	return Changes{Alarms: b.newest(len(b.open), func(Alarm) bool { return true }), Whole: true, Version: b.version}
}

// List returns the open alarms that the filter selects, newest first.
func (b *Board) List(f Filter) []Alarm {
	sites := make(map[point.SiteKey]bool, len(f.Sites))
	for _, key := range f.Sites {
		sites[key] = true
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.newest(f.Limit, func(a Alarm) bool { return sites[a.Site] && f.matches(&a) })
}

// newest returns open alarms, newest first. It sorts their ids, since thousands of alarms are megabytes. It needs mu.
func (b *Board) newest(limit int, wanted func(Alarm) bool) []Alarm {
	alarms := slices.Grow([]Alarm(nil), min(limit, len(b.open)))
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(b.open))) {
		if len(alarms) == limit {
			break
		}
		if a := b.open[id]; wanted(a) {
			alarms = append(alarms, a)
		}
	}
	return alarms
}

// Tallies returns the count of each site that has open alarms.
func (b *Board) Tallies() map[point.SiteKey]Tally {
	b.mu.Lock()
	defer b.mu.Unlock()
	return maps.Clone(b.tallies)
}

// Watch signals changes; see wake.Group.Watch.
func (b *Board) Watch(c chan<- struct{}) (stop func()) { return b.watchers.Watch(c) }

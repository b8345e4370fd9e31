package centre

import (
	"cmp"
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
)

// Update is what has changed for a watcher. Each point and alarm in it is complete.
type Update struct {
	// Snapshot means that the update has all points and open alarms, and replaces what came before.
	Snapshot bool    `json:"snapshot"`
	Points   []Point `json:"points"`
	Alarms   []Alarm `json:"alarms"`
	// Tally counts the open alarms of all the user's sites. It is there when it has changed.
	Tally *alarm.Tally `json:"tally,omitempty"`
	// Health is there when it has changed.
	Health *Health `json:"health,omitempty"`
	// Node is there when it has changed, for a site that runs in a building node.
	Node NodeState `json:"node,omitempty" enum:"connected,resting,cut_off"`
}

// Empty reports whether the update has nothing to tell.
func (u Update) Empty() bool {
	return !u.Snapshot && len(u.Points) == 0 && len(u.Alarms) == 0 && u.Tally == nil && u.Health == nil && u.Node == ""
}

// AlarmScope says which alarms a feed carries. The tally comes with each.
type AlarmScope string

// The scopes.
const (
	AllAlarms      AlarmScope = "all"    // the default
	AlarmsOfPoints AlarmScope = "points" // those of the feed's points
	NoAlarms       AlarmScope = "none"
)

// FeedFilter selects what a feed carries.
type FeedFilter struct {
	Site      string   // "": no points, and the alarms of all the user's sites
	Addresses []string // of the site's points; nil: all
	Alarms    AlarmScope
}

// Feed follows live values and alarms for one watcher. It queues nothing: it remembers how far the
// watcher has come, so a slow one gets fewer and larger updates, and holds up nobody.
type Feed struct {
	centre    *Centre
	site      *runningSite
	addresses map[string]bool
	scope     AlarmScope
	changed   chan struct{}
	stops     []func()

	document       *site.Document
	points, alarms uint64 // the versions seen
	tally          alarm.Tally
	health         Health
	node           NodeState
}

// Follow opens a feed, which the caller must close.
func (c *Centre) Follow(ctx context.Context, filter FeedFilter) (*Feed, error) {
	sites, err := c.visibleSites(ctx, filter.Site)
	if err != nil {
		return nil, err
	}
	scope := cmp.Or(filter.Alarms, AllAlarms)
	if scope != AllAlarms && scope != AlarmsOfPoints && scope != NoAlarms {
		return nil, fault.New(fault.Invalid, "alarms: write all, points or none")
	}
	f := &Feed{centre: c, scope: scope, changed: make(chan struct{}, 1)}
	f.stops = []func(){c.board.Watch(f.changed), c.health.watchers.Watch(f.changed)}
	if filter.Site != "" {
		f.site = sites[0]
		f.stops = append(f.stops, f.site.Watch(f.changed))
	}
	if filter.Addresses != nil {
		f.addresses = map[string]bool{}
		for _, address := range filter.Addresses {
			f.addresses[address] = true
		}
	}
	return f, nil
}

// Changed signals that Next may have something to tell.
func (f *Feed) Changed() <-chan struct{} { return f.changed }

// Close ends the feed.
func (f *Feed) Close() {
	for _, stop := range f.stops {
		stop()
	}
}

// Next returns what has changed since it was last called, and a snapshot the first time. It checks the
// context's user each time, whose rights may have shrunk.
func (f *Feed) Next(ctx context.Context) (Update, error) {
	siteID := ""
	if f.site != nil {
		siteID = f.site.id
	}
	if err := Authorize(ctx, auth.Viewer, siteID); err != nil {
		return Update{}, err
	}
	if moved := f.centre.sites.withID(siteID); moved != nil && moved != f.site { // to or from a node or another server
		f.site, f.document, f.stops = moved, nil, append(f.stops, moved.Watch(f.changed))
	}
	if f.site != nil && f.site.document.Load() != f.document {
		f.document, f.alarms = f.site.document.Load(), 0 // points may be gone, which only a snapshot can tell
	}
	alarms := f.centre.board.Changes(f.alarms)
	update := Update{Snapshot: alarms.Whole, Points: f.nextPoints(alarms.Whole), Alarms: f.visible(auth.From(ctx), alarms.Alarms)}
	if alarms.Version != f.alarms {
		f.alarms = alarms.Version
		tally, err := f.centre.AlarmTally(ctx)
		if err != nil {
			return Update{}, err
		}
		if update.Snapshot || tally != f.tally {
			f.tally, update.Tally = tally, &tally
		}
	}
	if health := f.centre.Health(); update.Snapshot || health != f.health {
		f.health, update.Health = health, &health
	}
	if f.site != nil {
		if node := f.site.nodeState(); update.Snapshot || node != f.node {
			f.node, update.Node = node, node
		}
	}
	return update, nil
}

func (f *Feed) nextPoints(all bool) []Point {
	points := []Point{}
	if f.site == nil {
		return points
	}
	if all {
		f.points = 0
	}
	changes := f.site.Changes(f.points)
	if f.points = changes.Version; f.addresses == nil {
		points = slices.Grow(points, len(changes.Points))
	}
	for _, p := range changes.Points {
		if f.follows(p.Config.Address) {
			points = append(points, pointOf(changes.Site, p))
		}
	}
	return points
}

func (f *Feed) follows(address string) bool {
	return f.site != nil && address != "" && (f.addresses == nil || f.addresses[address])
}

// visible returns the watcher's share of the alarms, each once in its last state.
func (f *Feed) visible(who auth.Principal, changes []alarm.Alarm) []Alarm {
	alarms, seen := []Alarm{}, map[int64]bool{}
	if f.scope == AllAlarms && f.site == nil {
		alarms = slices.Grow(alarms, len(changes))
	}
	for _, a := range slices.Backward(changes) {
		if f.scope == NoAlarms || f.scope == AlarmsOfPoints && !f.follows(a.Point) {
			continue
		}
		at, ok := f.centre.placeOf(a.Site)
		if ok && who.Sees(at.scope()) && (f.site == nil || f.site.id == at.id) && !seen[a.ID] {
			seen[a.ID] = true
			alarms = append(alarms, alarmOf(at, a))
		}
	}
	slices.Reverse(alarms)
	return alarms
}

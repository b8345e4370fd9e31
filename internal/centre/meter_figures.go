package centre

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	refreshEvery   = 10 * time.Second
	maxChangedDays = 10_000 // on a page
)

// keepFigures refreshes the meters' stored figures until ctx ends. It logs when that starts to fail.
func (c *Centre) keepFigures(ctx context.Context) {
	failing := false
	wake.Every(ctx, refreshEvery, func() {
		if c.health.databaseAway.Load() {
			return
		}
		err := c.figures.Refresh(ctx, siteKeys(c.sites.all()), c.describeMeters)
		if err != nil && !failing && ctx.Err() == nil {
			c.log.Error("the meters' daily figures cannot be stored; they are worked out on request", "error", err)
		}
		failing = err != nil
	})
}

func siteKeys(sites []*runningSite) []point.SiteKey {
	keys := make([]point.SiteKey, len(sites))
	for i, s := range sites {
		keys[i] = s.Key()
	}
	return keys
}

// describeMeters is the meterstore.Describer of running sites.
func (c *Centre) describeMeters(key point.SiteKey) meterstore.Site {
	c.saving.Lock() // a document that is stored may not be in force yet
	s := c.sites.withKey(key)
	meters, revision := s.meters(), s.revision.Load()
	c.saving.Unlock()
	described := meterstore.Site{Revision: int(revision), Name: meters.document.Title()}
	for _, m := range meters.all {
		described.Meters = append(described.Meters, m.definition)
		described.Labels = append(described.Labels, meterstore.Label{Text: m.Text, Medium: string(m.Medium), Parent: m.Parent, Main: m.Main})
	}
	return described
}

// refreshedSites returns the keys of the one site named, or with "" of all that the user may see, once
// their stored figures and findings are up to date.
func (c *Centre) refreshedSites(ctx context.Context, siteID string) ([]point.SiteKey, error) {
	visible, err := c.visibleSites(ctx, siteID)
	if err != nil {
		return nil, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	keys := siteKeys(visible)
	// One damaged chunk must not stop the lists of a whole city. keepFigures logs it, and the site's
	// changes follow when it is mended.
	if err := c.figures.Refresh(ctx, keys, c.describeMeters); err != nil && (len(keys) == 1 || !errors.Is(err, history.ErrCorrupt)) {
		return nil, err
	}
	return keys, nil
}

// ChangedDay is a meter's day whose figure, or one of whose quarter hours, is new or has changed.
type ChangedDay struct {
	MeterRef
	Interval
	Unit      string    `json:"unit"`
	ChangedAt time.Time `json:"changed_at"`
}

// ConsumptionChanges is a page of the feed of changed days.
type ConsumptionChanges struct {
	Changes []ChangedDay `json:"changes"`
	Cursor  string       `json:"cursor" doc:"Keep this for the next call"`
	Next    string       `json:"next,omitempty" doc:"The same as cursor, if more changes are waiting already"`
}

// ConsumptionChanges returns the days that have changed since a cursor, each once and as it is now.
// Without a cursor that is all days; the cursor "now" gives none, and a cursor to go on from.
func (c *Centre) ConsumptionChanges(ctx context.Context, siteID string, page Page) (ConsumptionChanges, error) {
	sites, err := c.refreshedSites(ctx, siteID)
	if err != nil {
		return ConsumptionChanges{}, err
	}
	// Read before the changes, this is a cursor that passes over none of them.
	last, err := c.figures.LastChange(ctx)
	if err != nil {
		return ConsumptionChanges{}, err
	}
	after, limit, _ := Page{Limit: page.Limit}.read(maxChangedDays)
	switch page.Cursor {
	case "":
	case "now":
		after = last
	default:
		if after, err = strconv.ParseInt(page.Cursor, 10, 64); err != nil || after < 0 {
			return ConsumptionChanges{}, fault.New(fault.Invalid, "cursor: pass the cursor of the last answer unchanged, or \"now\"")
		} else if after > last {
			return ConsumptionChanges{}, fault.New(fault.Conflict, "cursor: it is ahead of this database, which may have been restored; start again without one")
		}
	}
	changes, err := c.figures.Changes(ctx, sites, after, limit+1)
	if err != nil {
		return ConsumptionChanges{}, err
	}
	feed := ConsumptionChanges{Changes: []ChangedDay{}}
	for _, change := range changes[:min(limit, len(changes))] {
		s := c.sites.withKey(change.Site)
		feed.Changes = append(feed.Changes, ChangedDay{
			MeterRef: MeterRef{s.id, change.Address}, Interval: intervalOf(change.Day, s.zone()), Unit: change.Unit, ChangedAt: change.At.In(s.zone()),
		})
		after = change.Number
	}
	if feed.Cursor = strconv.FormatInt(max(after, last), 10); len(changes) > limit {
		feed.Cursor = strconv.FormatInt(after, 10)
		feed.Next = feed.Cursor
	}
	return feed, nil
}

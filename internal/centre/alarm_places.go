package centre

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
)

// alarmPlace is where an alarm belongs: a site, or with an empty id the centre itself.
type alarmPlace struct {
	id, name string
	zone     *time.Location
}

func (s *runningSite) place() alarmPlace {
	doc := s.document.Load()
	return alarmPlace{id: s.id, name: doc.Title(), zone: doc.Zone()}
}

func centrePlace() alarmPlace { return alarmPlace{name: "lzh", zone: time.Local} }

// scope is the site that a user must have. The centre's own alarms are for those who have all.
func (p alarmPlace) scope() string { return cmp.Or(p.id, auth.AllSites) }

func (p alarmPlace) local(t *time.Time) *time.Time {
	if t == nil {
		return nil
	}
	return new(t.In(p.zone))
}

func (p alarmPlace) event(e alarm.Event) alarm.Event {
	e.Time, e.Until, e.ReceivedAt = e.Time.In(p.zone), p.local(e.Until), p.local(e.ReceivedAt)
	return e
}

// placeOf returns false for a site that is not running here.
func (c *Centre) placeOf(key point.SiteKey) (alarmPlace, bool) {
	if key == alarm.NoSite {
		return centrePlace(), true
	}
	if s := c.sites.withKey(key); s != nil {
		return s.place(), true
	}
	return alarmPlace{}, false
}

type alarmPlaces map[point.SiteKey]alarmPlace

func (p alarmPlaces) keys() []point.SiteKey { return slices.Collect(maps.Keys(p)) }

func (p alarmPlaces) views(alarms []alarm.Alarm) []Alarm {
	views := make([]Alarm, len(alarms))
	for i, a := range alarms {
		views[i] = alarmOf(p[a.Site], a)
	}
	return views
}

// zone returns the zone that the sites share, or else the server's.
func (p alarmPlaces) zone() *time.Location {
	var shared *time.Location
	for key, at := range p {
		if key == alarm.NoSite {
			continue
		}
		if shared != nil && shared.String() != at.zone.String() {
			return time.Local
		}
		shared = at.zone
	}
	return cmp.Or(shared, time.Local)
}

// visiblePlaces returns the one site named, or with "" every place that the user may see.
func (c *Centre) visiblePlaces(ctx context.Context, siteID string) (alarmPlaces, error) {
	sites, err := c.visibleSites(ctx, siteID)
	if err != nil {
		return nil, err
	}
	places := alarmPlaces{}
	for _, s := range sites {
		places[s.Key()] = s.place()
	}
	if siteID == "" && auth.From(ctx).Sees(auth.AllSites) {
		places[alarm.NoSite] = centrePlace()
	}
	return places, nil
}

// placesOfAlarms returns where alarms belong, if the user has the role at every one of those places.
func (c *Centre) placesOfAlarms(ctx context.Context, role auth.Role, ids ...int64) (alarmPlaces, error) {
	if err := Authorize(ctx, role, ""); err != nil {
		return nil, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, err
	}
	keys, err := c.alarms.SitesOf(ctx, ids)
	if err != nil {
		return nil, err
	}
	places := alarmPlaces{}
	for _, key := range keys {
		at, ok := c.placeOf(key)
		if !ok {
			return nil, fault.New(fault.NotFound, "the alarm's site is not running here")
		}
		if err := Authorize(ctx, role, at.scope()); err != nil {
			return nil, err
		}
		places[key] = at
	}
	return places, nil
}

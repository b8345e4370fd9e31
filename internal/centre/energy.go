package centre

import (
	"cmp"
	"context"
	"maps"
	"strconv"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/weather"
)

// EnergyAccounts is what the meters and the weather say of a period and of the same a year earlier.
type EnergyAccounts struct {
	period    energy.Period
	buildings []*energy.Building
	city      bool
}

// Report returns the figures by medium.
func (a EnergyAccounts) Report() energy.Report {
	if a.city {
		return energy.City(a.buildings, a.period)
	}
	return a.buildings[0].Report(a.period)
}

// Ranking orders the sites by their consumption per m².
func (a EnergyAccounts) Ranking(use energy.Use) []energy.Standing {
	return energy.Rank(a.buildings, a.period, use)
}

// Days returns a site's days with their weather. The city has none.
func (a EnergyAccounts) Days() []energy.Day {
	if a.city {
		return nil
	}
	return a.buildings[0].Days(a.period)
}

// Energy reads the accounts of a site, or with "" of all the user's sites.
func (c *Centre) Energy(ctx context.Context, siteID string, p energy.Period) (EnergyAccounts, error) {
	accounts := EnergyAccounts{period: p, city: siteID == ""}
	sites, err := c.visibleSitesByID(ctx, siteID)
	if err != nil {
		return accounts, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return accounts, err
	}
	now, stationNumbers := time.Now(), []int{}
	for _, s := range sites {
		doc := s.document.Load()
		accounts.buildings = append(accounts.buildings, &energy.Building{
			ID: s.id, Name: doc.Title(), Settings: doc.Energy, First: p.YearBefore().Days().From, Today: calendar.NewDate(now.In(doc.Zone()).Date()),
		})
		stationNumbers = append(stationNumbers, stationOf(doc.Energy))
	}
	if err := c.readMainMeters(ctx, sites, accounts.buildings, p.Days().To); err != nil {
		return accounts, err
	}
	stations, err := weather.NewStore(c.pool).Load(ctx, stationNumbers)
	if err != nil {
		return accounts, err
	}
	normals := map[int]float64{}
	for number, means := range stations {
		normals[number], _ = means.Normal()
	}
	for i, b := range accounts.buildings {
		b.Weather = stations[stationNumbers[i]]
		b.Normal = *cmp.Or(b.Settings.NormalDegreeDays, new(cmp.Or(normals[stationNumbers[i]], energy.DefaultNormal)))
		if b.Settings.Outdoor != "" && (b.Heats() || !accounts.city) {
			if err := c.addSensorDays(ctx, sites[i], b, p); err != nil {
				return accounts, err
			}
		}
	}
	return accounts, nil
}

// stationOf returns the number of a site's weather station, or 0.
func stationOf(settings site.Energy) int {
	number, _ := strconv.Atoi(settings.Station) // checked when the document was read
	return number
}

// edgesOf cuts days of a zone by a step.
func edgesOf(days energy.Days, step period.Step, zone *time.Location) ([]point.Millis, error) {
	from, _, _ := days.From.Midnight().In(zone)
	to, _, _ := days.To.Midnight().In(zone)
	return period.Edges(from.Time(), to.Time(), step, zone)
}

func spanOfDays(days energy.Days, step period.Step, zone *time.Location) (*meterstore.Span, error) {
	edges, err := edgesOf(days, step, zone)
	if err != nil {
		return nil, err
	}
	return meterstore.NewSpan(edges, zone)
}

// readMainMeters gives each building the days of its site's main meters.
func (c *Centre) readMainMeters(ctx context.Context, sites []*runningSite, buildings []*energy.Building, end calendar.Date) (err error) {
	type source struct {
		building *energy.Building
		*siteMeter
	}
	var sources []source
	var requests []meterstore.Request
	byZone := map[string]*meterstore.Span{}
	for i, s := range sites {
		b := buildings[i]
		days := energy.Days{From: b.First, To: end}.Before(max(b.Today, b.First+1))
		for _, m := range s.meters().all {
			if !m.Main {
				continue
			}
			zone := m.definition.Zone
			if byZone[zone.String()] == nil {
				if byZone[zone.String()], err = spanOfDays(days, period.Day, zone); err != nil {
					return err
				}
			}
			sources, requests = append(sources, source{b, m}), append(requests, meterstore.Request{Meter: m.definition, Span: byZone[zone.String()]})
		}
	}
	for days, err := range c.figures.Consume(ctx, requests) {
		if err != nil {
			return err
		}
		sources[0].building.AddMeter(sources[0].Medium, sources[0].Unit, days)
		sources = sources[1:]
	}
	return nil
}

// addSensorDays takes the days that a building's station lacks from its outdoor point.
func (c *Centre) addSensorDays(ctx context.Context, s *runningSite, b *energy.Building, p energy.Period) error {
	sensor, err := c.series(ctx, s.id, b.Settings.Outdoor)
	if err != nil {
		return err
	}
	all := weather.Means{} // the station's own are shared with other buildings
	for _, days := range []energy.Days{p.YearBefore().Days().Before(b.Today), p.Days().Before(b.Today)} {
		lacking := energy.Days{From: days.To, To: days.From}
		for day := days.From; day < days.To; day++ {
			if mean, known := b.Weather[day]; known {
				all[day] = mean
			} else {
				lacking = energy.Days{From: min(lacking.From, day), To: day + 1}
			}
		}
		if lacking.Len() <= 0 {
			continue
		}
		midnights, err := edgesOf(lacking, period.Day, sensor.zone)
		if err != nil {
			return err
		}
		samples := c.withGaps(ctx, sensor, midnights[0].Add(-weather.LongestHold), midnights[len(midnights)-1])
		measured, err := weather.FromSensor(samples, lacking.From, midnights)
		if err != nil {
			return err
		}
		maps.Copy(measured, all)
		all = measured
	}
	b.Weather = all
	return nil
}

// EnergyLoad returns the quarter hours of a site's main meters of a medium, up to the end of today.
// The unit is needed only where those meters have several that cannot be added up.
func (c *Centre) EnergyLoad(ctx context.Context, siteID string, kind energy.Kind, p energy.Period) (energy.Load, error) {
	s, err := c.site(ctx, auth.Viewer, siteID)
	if err != nil {
		return energy.Load{}, err
	}
	zone, anyUnit := s.zone(), kind.Unit == ""
	days := p.Days().Before(max(calendar.NewDate(time.Now().In(zone).Date()), p.Days().From) + 1)
	span, err := spanOfDays(days, period.QuarterHour, zone)
	if err != nil {
		return energy.Load{}, err
	}
	var requests []meterstore.Request
	var factors []float64
	for _, m := range s.meters().all {
		own, factor := energy.KindOf(m.Medium, m.Unit)
		if !m.Main || own.Medium != kind.Medium || !anyUnit && own != kind {
			continue
		}
		if len(requests) > 0 && own != kind {
			return energy.Load{}, fault.New(fault.Invalid, "unit: the site counts %s in %q and in %q; name one", kind.Medium, kind.Unit, own.Unit)
		}
		kind, requests, factors = own, append(requests, meterstore.Request{Meter: m.definition, Span: span}), append(factors, factor)
	}
	if len(requests) == 0 {
		return energy.Load{}, fault.New(fault.NotFound, "site %s has no main meter of this medium and unit", siteID)
	}
	if err := c.needDatabase(ctx); err != nil {
		return energy.Load{}, err
	}
	var profile energy.Profile
	for quarters, err := range c.figures.Consume(ctx, requests) {
		if err != nil {
			return energy.Load{}, err
		}
		profile.AddMeter(quarters, factors[0])
		factors = factors[1:]
	}
	return profile.Load(kind, zone), nil
}

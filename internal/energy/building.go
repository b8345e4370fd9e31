package energy

import (
	"cmp"
	"slices"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/weather"
)

// Kind is what may be added up: one medium in one base unit.
type Kind struct {
	Medium site.Medium `json:"medium" enum:"electricity,heat,gas,water,cooling,oil,other"`
	Unit   string      `json:"unit" doc:"kWh, m³, or a meter's own that cannot be converted to either"`
}

// KindOf returns the kind of a meter, and how many of the kind's unit make one of the meter's.
func KindOf(medium site.Medium, unit string) (Kind, float64) {
	base, factor := site.BaseUnit(unit)
	return Kind{medium, base}, factor
}

// Heats reports whether the kind's consumption depends on the weather.
func (k Kind) Heats() bool {
	return k.Medium == site.Heat || k.Medium == site.Gas || k.Medium == site.Oil
}

func (k Kind) compare(other Kind) int {
	media := site.Media()
	return cmp.Or(slices.Index(media, k.Medium)-slices.Index(media, other.Medium), cmp.Compare(k.Unit, other.Unit))
}

// Building is all that is known of a site.
type Building struct {
	ID, Name string
	Settings site.Energy
	Today    calendar.Date // it has not ended, so it does not count
	First    calendar.Date // of the days that AddMeter gets
	Weather  weather.Means
	Normal   float64 // the degree days of a normal year

	accounts []*account
}

// account is the daily sum of a building's meters of one kind.
type account struct {
	Kind
	days   []sum              // from the building's First on
	meters [][]meter.Interval // the same days of each meter
}

// AddMeter adds the days of a main meter, from First on. Each meter must have the same number.
func (b *Building) AddMeter(medium site.Medium, unit string, days []meter.Interval) {
	kind, factor := KindOf(medium, unit)
	i, found := slices.BinarySearchFunc(b.accounts, kind, func(a *account, k Kind) int { return a.compare(k) })
	if !found {
		b.accounts = slices.Insert(b.accounts, i, &account{Kind: kind, days: make([]sum, len(days))})
	}
	b.accounts[i].meters = append(b.accounts[i].meters, days)
	for n, day := range days {
		b.accounts[i].days[n].addInterval(day, factor)
	}
}

func (s *sum) addInterval(in meter.Interval, factor float64) {
	s.add(in.Value*factor, in.Quality != meter.Missing)
	s.lacking = s.lacking || in.Quality == meter.Estimated
}

func (s *sum) complete() bool { return s.known && !s.lacking }

// Heats reports whether any of the building's consumption depends on the weather.
func (b *Building) Heats() bool {
	return slices.ContainsFunc(b.accounts, func(a *account) bool { return a.Heats() })
}

func (b *Building) on(a *account, day calendar.Date) sum {
	if i := int(day - b.First); i >= 0 && i < len(a.days) && day < b.Today {
		return a.days[i]
	}
	return sum{lacking: true}
}

// interpolated reports whether some days begin or end between two readings of a meter.
func (b *Building) interpolated(a *account, days Days) bool {
	from, to := max(0, int(days.From-b.First)), min(len(a.days), int(days.To-b.First))
	return from < to && slices.ContainsFunc(a.meters, func(all []meter.Interval) bool { return meter.Join(all[from:to]).Quality == meter.Interpolated })
}

// meanArea returns the area over some days, or 0 if one of them has none.
func (b *Building) meanArea(days Days) float64 {
	areas := b.Settings.Area
	if len(areas) == 0 || areas[0].Start() > days.From || days.Len() == 0 {
		return 0
	}
	rest, total := days, 0.0
	for _, area := range slices.Backward(areas) {
		earlier := rest.Before(area.Start())
		total, rest = total+area.M2*float64(rest.Len()-earlier.Len()), earlier
	}
	return total / float64(days.Len())
}

// rates returns the price and the CO₂ of one base unit on a day. Either is unknown before its first entry.
func (b *Building) rates(kind Kind, day calendar.Date) (price, co2 rate) {
	for _, f := range b.Settings.Factors {
		if f.Medium != kind.Medium || f.Start() > day {
			continue
		}
		if base, size := site.BaseUnit(f.Per); base == kind.Unit {
			if f.Price != nil {
				price = rate{*f.Price / size, true}
			}
			if f.CO2 != nil {
				co2 = rate{*f.CO2 / size, true}
			}
		}
	}
	return price, co2
}

type rate struct {
	value float64
	known bool
}

func (b *Building) amounts(a *account, days Days) Amounts {
	days = days.Before(b.Today)
	result := Amounts{Days: days.Len(), Interpolated: b.interpolated(a, days), area: b.meanArea(days)}
	var consumption, cost, co2 sum
	var heating correction
	for day := days.From; day < days.To; day++ {
		used := b.on(a, day)
		price, emission := b.rates(a.Kind, day)
		consumption.add(used.total, used.known)
		cost.add(used.total*price.value, used.known && price.known)
		co2.add(used.total*emission.value, used.known && emission.known)
		if !used.complete() {
			consumption.lacking, cost.lacking, co2.lacking = true, true, true
			continue
		}
		result.KnownDays++
		if a.Heats() {
			heating.add(b, day, used.total)
		}
	}
	result.Consumption, result.Cost, result.CO2 = consumption.figure(), cost.figure(), co2.figure()
	result.PerM2 = result.Consumption.per(result.area)
	if heating.days > 0 {
		result.Corrected = Figure{new(tidy(heating.result(b))), heating.days == result.Days}
	}
	return result
}

// compare sets a stretch beside the year before. Two complete periods are compared whole, so a leap day
// counts; otherwise only the dates that both have.
func (b *Building) compare(a *account, s stretch) Comparison {
	c := Comparison{Now: b.amounts(a, s.now), Before: b.amounts(a, s.before)}
	var days int
	var now, before float64
	var heatingNow, heatingBefore correction
	for day := s.now.From; day < s.now.To; day++ {
		earlier, exists := yearBefore(day)
		x, y := b.on(a, day), b.on(a, earlier)
		if !exists || !x.complete() || !y.complete() {
			continue
		}
		days, now, before = days+1, now+x.total, before+y.total
		if _, known := b.Weather[earlier]; a.Heats() && known && heatingNow.add(b, day, x.total) {
			heatingBefore.add(b, earlier, y.total)
		}
	}
	c.Change, c.CorrectedChange = newChange(days, now, before), newChange(heatingNow.days, heatingNow.result(b), heatingBefore.result(b))
	if ended := s.now.To <= b.Today; ended && c.Now.Consumption.Complete && c.Before.Consumption.Complete {
		c.Change = newChange(c.Now.Days, *c.Now.Consumption.Value, *c.Before.Consumption.Value)
		if c.Now.Corrected.Complete && c.Before.Corrected.Complete {
			c.CorrectedChange = newChange(c.Now.Days, *c.Now.Corrected.Value, *c.Before.Corrected.Value)
		}
	}
	return c
}

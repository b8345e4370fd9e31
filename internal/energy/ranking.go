package energy

import (
	"cmp"
	"slices"

	"github.com/lzh-scada/lzh/internal/site"
)

// Use is what buildings are ranked by. There is no ranking by all energy, which a building would win by
// having no heat meter.
type Use string

// The uses.
const (
	Heating     Use = "heating" // heat, gas and oil together
	Electricity Use = "electricity"
	Water       Use = "water"
	Cooling     Use = "cooling"
)

// Uses returns all uses.
func Uses() []Use { return []Use{Heating, Electricity, Water, Cooling} }

func (u Use) takes(k Kind) bool { return u == Heating && k.Heats() || site.Medium(u) == k.Medium }

// Unit returns the unit of the use's consumption.
func (u Use) Unit() string {
	if u == Water {
		return "m³"
	}
	return "kWh"
}

// Obstacle says why a building has no rank.
type Obstacle string

// The obstacles.
const (
	OtherUnit     Obstacle = "unit"       // a meter's unit cannot be converted
	Incomplete    Obstacle = "incomplete" // days are missing
	NoArea        Obstacle = "area"
	NoConsumption Obstacle = "zero" // a meter that stands still is more often broken than thrifty
)

// Standing is a building's place in a ranking.
type Standing struct {
	Rank     int      `json:"rank,omitempty" doc:"1 uses the most per m²"`
	Obstacle Obstacle `json:"obstacle,omitempty" enum:"unit,incomplete,area,zero" doc:"Why it has no rank"`
	Site     string   `json:"site"`
	Name     string   `json:"name"`
	Unit     string   `json:"unit"`
	Area     *float64 `json:"area" doc:"In m², the mean over the days"`
	Comparison
}

// Rank orders the buildings that have meters for a use by their consumption per m², the highest first.
// Those whose figure is not complete come last, without a rank.
func Rank(buildings []*Building, p Period, use Use) []Standing {
	standings := []Standing{}
	for _, b := range buildings {
		if s, metered := b.standing(p, use); metered {
			standings = append(standings, s)
		}
	}
	score := func(s Standing) float64 {
		if s.Obstacle != "" {
			return 0
		}
		return *s.Now.PerM2.Value
	}
	slices.SortFunc(standings, func(a, b Standing) int { return cmp.Or(cmp.Compare(score(b), score(a)), cmp.Compare(a.Site, b.Site)) })
	for i := range standings {
		switch s := &standings[i]; {
		case s.Obstacle != "":
		case i > 0 && score(*s) == score(standings[i-1]):
			s.Rank = standings[i-1].Rank
		default:
			s.Rank = i + 1
		}
	}
	return standings
}

func (b *Building) standing(p Period, use Use) (s Standing, metered bool) {
	s = Standing{Site: b.ID, Name: b.Name, Unit: use.Unit()}
	var joint *account
	var priced, pricedBefore []Amounts
	for _, a := range b.accounts {
		if !use.takes(a.Kind) {
			continue
		}
		if joint == nil {
			joint = &account{Kind: a.Kind, days: make([]sum, len(a.days))}
		}
		joint.meters = append(joint.meters, a.meters...)
		priced, pricedBefore = append(priced, b.amounts(a, p.Days())), append(pricedBefore, b.amounts(a, p.YearBefore().Days()))
		if a.Unit != s.Unit {
			s.Obstacle = OtherUnit
		}
		for i, day := range a.days {
			joint.days[i].add(day.total, day.known && a.Unit == s.Unit)
			joint.days[i].lacking = joint.days[i].lacking || day.lacking
		}
	}
	if joint == nil {
		return s, false
	}
	s.Comparison = b.compare(joint, p.whole())
	now, before := joinAmounts(priced), joinAmounts(pricedBefore) // each medium has its own factors
	s.Now.Cost, s.Now.CO2, s.Before.Cost, s.Before.CO2 = now.Cost, now.CO2, before.Cost, before.CO2
	if s.Now.area > 0 {
		s.Area = new(tidy(s.Now.area))
	}
	switch {
	case s.Obstacle != "":
	case !s.Now.Consumption.Complete:
		s.Obstacle = Incomplete
	case s.Area == nil:
		s.Obstacle = NoArea
	case *s.Now.PerM2.Value <= 0:
		s.Obstacle = NoConsumption
	}
	return s, true
}

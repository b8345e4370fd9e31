package site

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// Energy is what the energy pages need beyond the meters.
type Energy struct {
	Station          string         `json:"station,omitempty" doc:"The number of an uploaded DWD station"`
	Outdoor          string         `json:"outdoor,omitempty" doc:"The address of the outdoor temperature, for days that the station lacks"`
	NormalDegreeDays *float64       `json:"normal_degree_days,omitempty" doc:"The degree days 20/15 of the year to which heating is corrected"`
	WeatherShare     *float64       `json:"weather_share,omitempty" doc:"The share of heat, gas and oil that depends on the weather; 1 by default"`
	Area             []Area         `json:"area,omitempty"`
	Factors          []EnergyFactor `json:"factors,omitempty"`
}

// Area is a site's floor area from a day on.
type Area struct {
	From *calendar.Date `json:"from,omitempty" doc:"Without it, from the beginning"`
	M2   float64        `json:"m2"`
}

// EnergyFactor prices a medium from a day on. Price and CO2 each hold until a later entry names them again.
type EnergyFactor struct {
	Medium Medium         `json:"medium" enum:"electricity,heat,gas,water,cooling,oil,other"`
	From   *calendar.Date `json:"from,omitempty" doc:"Without it, from the beginning"`
	Per    string         `json:"per" doc:"The unit that price and co2 are for, such as kWh, MWh or m³"`
	Price  *float64       `json:"price,omitempty" doc:"In euros"`
	CO2    *float64       `json:"co2,omitempty" doc:"In kilograms"`
}

// Start returns the first day on which the area holds.
func (a Area) Start() calendar.Date { return dayOrEver(a.From) }

// Start returns the first day on which the factor holds.
func (f EnergyFactor) Start() calendar.Date { return dayOrEver(f.From) }

func dayOrEver(day *calendar.Date) calendar.Date {
	if day == nil {
		return math.MinInt32
	}
	return *day
}

// BaseUnit returns the unit in which amounts of a unit are added up, and how many of it make one of the
// given. A unit that is neither energy nor volume is its own base. Letter case counts, since mWh is not MWh.
func BaseUnit(unit string) (base string, factor float64) {
	if factor, ok := inKWh[unit]; ok {
		return "kWh", factor
	}
	if factor, ok := inCubicMetres[unit]; ok {
		return "m³", factor
	}
	return unit, 1
}

var (
	inKWh         = map[string]float64{"Wh": 1e-3, "kWh": 1, "MWh": 1e3, "GWh": 1e6, "kJ": 1 / 3600.0, "MJ": 1 / 3.6, "GJ": 1000 / 3.6}
	inCubicMetres = map[string]float64{"l": 1e-3, "L": 1e-3, "hl": 0.1, "m³": 1, "m3": 1}
)

const maxEnergyEntries = 1000

func (c checker) checkEnergy() {
	e := c.doc.Energy
	if len(e.Area) > maxEnergyEntries || len(e.Factors) > maxEnergyEntries {
		c.report.Add("energy", fmt.Sprintf("a site has at most %d areas and as many factors", maxEnergyEntries), "remove old ones")
		return
	}
	if e.Station != "" && (len(e.Station) > 5 || strings.Trim(e.Station, "0123456789") != "") {
		c.report.Add("energy.station", document.Quote(e.Station)+" is not the number of a DWD station", "write the file's STATIONS_ID, such as 3379")
	}
	if e.Outdoor != "" {
		if p := c.pointAt("energy.outdoor", e.Outdoor); p != nil && (p.Kind != point.Measurement || p.Unit.Symbol != "°C") {
			c.report.Add("energy.outdoor", e.Outdoor+" is not a measurement in °C", "name the outdoor temperature")
		}
	}
	c.checkBetween("energy.normal_degree_days", e.NormalDegreeDays, 500, 10_000, "write those of a whole year, such as 3500")
	c.checkBetween("energy.weather_share", e.WeatherShare, 0, 1, "write 0.85 for 85 %")
	for i, area := range e.Area {
		path := document.Index("energy.area", i)
		c.checkBetween(path+".m2", &area.M2, 10, 10_000_000, "write square metres without a thousands mark")
		if i > 0 && area.Start() <= e.Area[i-1].Start() {
			c.report.Add(path+".from", "this entry does not begin after the one before", "order the entries by date")
		}
	}
	c.checkEnergyFactors()
}

func (c checker) checkEnergyFactors() {
	units := map[Medium][]string{}
	for i := range c.doc.Points {
		if p := &c.doc.Points[i]; p.Meter().Medium != "" {
			if base, _ := BaseUnit(p.ConsumptionUnit()); !slices.Contains(units[p.Meter().Medium], base) {
				units[p.Meter().Medium] = append(units[p.Meter().Medium], base)
			}
		}
	}
	type series struct {
		medium Medium
		unit   string
	}
	latest := map[series]calendar.Date{}
	for i, f := range c.doc.Energy.Factors {
		path := document.Index("energy.factors", i)
		base, size := BaseUnit(f.Per)
		checkChoice(c.report, path+".medium", f.Medium, Media()...)
		switch before, seen := latest[series{f.Medium, base}]; {
		case f.Medium == "":
			c.report.Add(path+".medium", "the medium is missing", "add one, such as electricity")
		case f.Per == "":
			c.report.Add(path+".per", "the unit is missing", "say what price and co2 are for, such as per: kWh")
		case units[f.Medium] != nil && !slices.Contains(units[f.Medium], base):
			c.report.Add(path+".per", fmt.Sprintf("the site counts %s in %s, which cannot be converted to %s",
				f.Medium, document.Quote(units[f.Medium][0]), document.Quote(f.Per)), "use the meter's unit, or give the meter a factor")
		case f.Price == nil && f.CO2 == nil:
			c.report.Add(path, "this entry has neither a price nor co2", "add one, or remove the entry")
		case seen && f.Start() <= before:
			c.report.Add(path+".from", "this entry does not begin after the medium's one before", "order a medium's entries by date")
		}
		latest[series{f.Medium, base}] = f.Start()
		mostPrice, mostCO2 := 1e6, 1e6
		if base == "kWh" { // these catch cents and grams
			mostPrice, mostCO2 = 3*size, 2*size
		}
		c.checkBetween(path+".price", f.Price, 0, mostPrice, "write euros, not cents")
		c.checkBetween(path+".co2", f.CO2, 0, mostCO2, "write kilograms, not grams")
	}
}

func (c checker) checkBetween(path string, value *float64, least, most float64, fix string) {
	if value != nil && (*value < least || *value > most || math.IsNaN(*value)) {
		c.report.Add(path, fmt.Sprintf("%g is not between %.8g and %.8g", *value, least, most), fix)
	}
}

package energy_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/weather"
)

var (
	date     = calendar.NewDate
	year2024 = energy.Period{Year: 2024}
	april    = energy.Period{Year: 2024, Month: time.April}
	missing  = math.NaN()
)

// building has the days of 2023 and 2024 behind it.
func building(id string, m2 float64) *energy.Building {
	b := &energy.Building{ID: id, First: date(2023, 1, 1), Today: date(2025, 1, 1), Normal: 3000, Weather: weather.Means{}}
	if m2 > 0 {
		b.Settings.Area = []site.Area{{M2: m2}}
	}
	return b
}

// daily returns a meter's days of 2023 and 2024.
func daily(value func(calendar.Date) float64) (days []meter.Interval) {
	for day := date(2023, 1, 1); day < date(2025, 1, 1); day++ {
		in := meter.Interval{Value: value(day), Quality: meter.Measured}
		if math.IsNaN(in.Value) {
			in = meter.Unknown(0, 0)
		}
		days = append(days, in)
	}
	return days
}

// changing returns days that have one value before a date, and another from then on.
func changing(before float64, at calendar.Date, after float64) []meter.Interval {
	return daily(func(day calendar.Date) float64 {
		if day < at {
			return before
		}
		return after
	})
}

func steady(value float64) []meter.Interval { return changing(value, 0, value) }

// wantFigure compares a figure with a text: a number, with * if it is not complete, or "-".
func wantFigure(t *testing.T, what string, f energy.Figure, want string) {
	t.Helper()
	got := "-"
	if f.Value != nil {
		if got = fmt.Sprint(*f.Value); !f.Complete {
			got += "*"
		}
	}
	if got != want {
		t.Errorf("%s: got %s, want %s", what, got, want)
	}
}

func wantChange(t *testing.T, c energy.Change, days int, now, before float64) {
	t.Helper()
	if c.Days != days || c.Now != now || c.Before != before || math.Abs(*c.Percent-100*(now/before-1)) > 1e-8 {
		t.Errorf("got %+v, want %d days with %v against %v", c, days, now, before)
	}
}

func TestUnitsAreConvertedOrKeptApart(t *testing.T) {
	b := building("a", 0)
	b.AddMeter(site.Water, "l", steady(500))
	b.AddMeter(site.Water, "m3", steady(1))
	for unit, value := range map[string]float64{"Wh": 1000, "kWh": 2, "MWh": 0.003, "GJ": 0.036, "mWh": 7} {
		b.AddMeter(site.Heat, unit, steady(value))
	}
	var got []string
	for _, m := range b.Report(april).Media {
		got = append(got, fmt.Sprint(m.Medium, " ", *m.Now.Consumption.Value, " ", m.Unit))
	}
	if want := "heat 480 kWh, heat 210 mWh, water 45 m³"; strings.Join(got, ", ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestFactorsAndAreasApplyByDay(t *testing.T) {
	b := building("a", 0)
	b.Settings = site.Energy{
		Area: []site.Area{{From: new(date(2024, 1, 1)), M2: 100}, {From: new(date(2024, 4, 16)), M2: 300}, {From: new(date(2024, 9, 1)), M2: 900}},
		Factors: []site.EnergyFactor{
			{Medium: site.Gas, Per: "kWh", Price: new(2.0)},
			{Medium: site.Electricity, From: new(date(2023, 4, 21)), Per: "kWh", Price: new(0.3), CO2: new(0.4)},
			{Medium: site.Electricity, From: new(date(2024, 4, 11)), Per: "MWh", Price: new(200.0)},
		},
	}
	b.AddMeter(site.Electricity, "kWh", changing(10, date(2024, 4, 11), 40))
	b.AddMeter(site.Water, "m³", steady(1))
	report := b.Report(april)
	power := report.Media[0]
	wantFigure(t, "cost", power.Now.Cost, "190") // 100 kWh × 0.30 + 800 kWh × 0.20
	wantFigure(t, "CO₂", power.Now.CO2, "360")
	wantFigure(t, "per m²", power.Now.PerM2, "4.5")
	wantFigure(t, "cost with a price for ten days", power.Before.Cost, "30*")
	wantFigure(t, "per m² before any area", power.Before.PerM2, "-")
	wantFigure(t, "water without a price", report.Media[1].Now.Cost, "-")
	wantFigure(t, "all media", report.Cost, "190*")
}

func TestOnlyLikeIsComparedWithLike(t *testing.T) {
	b := building("a", 0)
	b.AddMeter(site.Electricity, "kWh", steady(10))
	wantChange(t, b.Report(year2024).Media[0].Change, 366, 3660, 3650)

	b.AddMeter(site.Electricity, "kWh", changing(missing, date(2023, 12, 1), 5))
	got := b.Report(year2024).Media[0]
	wantFigure(t, "last year", got.Before.Consumption, "3805*")
	wantChange(t, got.Change, 31, 465, 465)

	b = building("running", 0)
	b.Today = date(2024, 3, 11)
	days := changing(10, date(2024, 1, 1), 12)
	b.AddMeter(site.Electricity, "kWh", days)
	got = b.Report(year2024).Media[0]
	wantFigure(t, "up to yesterday", got.Now.Consumption, "840")
	wantChange(t, got.Change, 69, 828, 690) // without 29 February
	wantFigure(t, "April", got.Parts[3].Now.Consumption, "-")

	days[365].Quality = meter.Estimated
	b.AddMeter(site.Water, "m³", days)
	got = b.Report(year2024).Media[1]
	wantFigure(t, "with an estimated day", got.Now.Consumption, "840*")
	wantChange(t, got.Change, 68, 816, 680)
}

func TestWeatherCorrection(t *testing.T) {
	b := building("a", 0)
	for day := b.First; day < b.Today; day++ {
		switch year, month, _ := day.Parts(); {
		case month == time.July:
			b.Weather[day] = 25
		case year == 2023:
			b.Weather[day] = 12
		default:
			b.Weather[day] = 4
		}
	}
	b.AddMeter(site.Electricity, "kWh", steady(1))
	b.AddMeter(site.Gas, "kWh", changing(100, date(2024, 1, 1), 200))
	// A normal April has 8 % of 3,000 Kd, which is 240. That of 2023 had as many, and that of 2024 twice.
	report := b.Report(april)
	wantFigure(t, "degree days", report.Weather.DegreeDays, "480")
	wantFigure(t, "electricity", report.Media[0].Now.Corrected, "-")
	wantChange(t, report.Media[1].CorrectedChange, 30, 3000, 3000)

	b.Settings.WeatherShare = new(0.8)
	gas := b.Report(year2024).Media[1]
	wantFigure(t, "April", gas.Parts[3].Now.Corrected, "3600") // 6,000 × (0.2 + 0.8 × 240 / 480)
	wantFigure(t, "July", gas.Parts[6].Now.Corrected, "6200")
	if got, want := *gas.Now.Corrected.Value, 366*200*(0.2+0.8*3000/(335*16)); math.Abs(got-want) > 1e-5 {
		t.Errorf("the year: got %v, want %v", got, want)
	}

	delete(b.Weather, date(2024, 4, 1))
	wantFigure(t, "a day without weather", b.Report(april).Media[1].Now.Corrected, "3480*")
}

func TestTheCityAddsUpWhatIsKnown(t *testing.T) {
	a, b, c := building("a", 100), building("b", 500), building("c", 0)
	a.AddMeter(site.Electricity, "kWh", changing(10, date(2024, 1, 1), 20))
	b.AddMeter(site.Electricity, "kWh", changing(missing, date(2024, 4, 21), 1000))
	c.AddMeter(site.Electricity, "MWh", steady(0.01))
	got := energy.City([]*energy.Building{a, b, c, building("no meters", 50)}, april).Media[0]
	wantFigure(t, "consumption", got.Now.Consumption, "10900*")
	wantFigure(t, "per m², of a alone", got.Now.PerM2, "6*")
	wantFigure(t, "the last day", got.Parts[29].Now.Consumption, "1030")
	wantChange(t, got.Change, 60, 900, 600)
	if got.Sites != 3 || got.Now.Days != 90 || got.Now.KnownDays != 70 {
		t.Errorf("%d sites, %d of %d days", got.Sites, got.Now.KnownDays, got.Now.Days)
	}
}

func TestNoBuildingRanksWellForWhatItLacks(t *testing.T) {
	var all []*energy.Building
	add := func(id string, m2 float64, medium site.Medium, days []meter.Interval) *energy.Building {
		b := building(id, m2)
		b.AddMeter(medium, "kWh", days)
		all = append(all, b)
		return b
	}
	add("thrifty", 300, site.Heat, steady(10))
	both := add("both", 100, site.Heat, steady(10))
	both.AddMeter(site.Gas, "MWh", steady(0.01))
	both.Settings.Factors = []site.EnergyFactor{{Medium: site.Heat, Per: "kWh", Price: new(0.2)}, {Medium: site.Gas, Per: "kWh", Price: new(0.1)}}
	add("equal", 100, site.Oil, steady(20))
	add("gap", 100, site.Heat, changing(50, date(2024, 4, 30), missing))
	add("litres", 100, site.Heat, steady(1)).AddMeter(site.Oil, "l", steady(50))
	add("no area", 0, site.Heat, steady(1))
	add("stuck", 100, site.Heat, steady(0))
	add("unmetered", 100, site.Electricity, steady(1))

	standings := energy.Rank(all, april, energy.Heating)
	var got []string
	for _, s := range standings {
		got = append(got, fmt.Sprintf("%s %d%s", s.Site, s.Rank, s.Obstacle))
	}
	if want := "both 1, equal 1, thrifty 3, gap 0incomplete, litres 0unit, no area 0area, stuck 0zero"; strings.Join(got, ", ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
	wantFigure(t, "per m²", standings[0].Now.PerM2, "6")
	wantFigure(t, "cost", standings[0].Now.Cost, "90")
	wantFigure(t, "without the litres", standings[4].Now.Consumption, "30*")
}

func TestTheSignatureFitsHeatingDaysOnly(t *testing.T) {
	b := building("a", 0)
	for day := april.Days().From; day < april.Days().To; day++ {
		b.Weather[day] = float64(day-april.Days().From) - 5
	}
	b.AddMeter(site.Heat, "kWh", daily(func(day calendar.Date) float64 { return max(50, 800-50*b.Weather[day]) }))
	if got, _ := energy.Signature(b.Days(april)); got != (energy.Line{Intercept: 800, Slope: -50, R2: 1}) {
		t.Errorf("got %+v", got)
	}
	if got, ok := energy.Signature(b.Days(april)[:9]); ok {
		t.Errorf("nine days give %+v", got)
	}
}

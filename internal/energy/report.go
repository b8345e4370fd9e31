package energy

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/weather"
)

// Report has the figures of a period, for a site or for the city.
type Report struct {
	Period  string    `json:"period"`
	Media   []Balance `json:"media"`
	Cost    Figure    `json:"cost" doc:"Of all media, in euros"`
	CO2     Figure    `json:"co2" doc:"Of all media, in kilograms"`
	Weather *Weather  `json:"weather,omitempty" doc:"Of a site"`
}

// Balance has the figures of one kind.
type Balance struct {
	Kind
	Comparison
	Sites int    `json:"sites" doc:"Those with meters of this kind"`
	Parts []Part `json:"parts" doc:"The months of a year, or the days of a month"`
}

// Part is a month or a day.
type Part struct {
	From calendar.Date `json:"from"`
	Comparison
}

// Weather is the degree days 20/15 of a period, up to yesterday.
type Weather struct {
	DegreeDays Figure  `json:"degree_days"`
	Before     Figure  `json:"before" doc:"Of the whole period a year earlier"`
	Normal     float64 `json:"normal" doc:"Of these days in a normal year"`
	NormalYear float64 `json:"normal_year"`
}

// Report returns a building's figures.
func (b *Building) Report(p Period) Report {
	report := Report{Period: p.String(), Media: []Balance{}}
	for _, a := range b.accounts {
		balance := Balance{Kind: a.Kind, Comparison: b.compare(a, p.whole()), Sites: 1}
		for _, s := range p.parts() {
			part := Part{s.now.From, b.compare(a, s)}
			if p.Month != 0 { // the method does not hold for single days
				part.Now.Corrected, part.Before.Corrected, part.CorrectedChange = Figure{}, Figure{}, Change{}
			}
			balance.Parts = append(balance.Parts, part)
		}
		report.Media = append(report.Media, balance)
	}
	report.addUp()
	days, normal := p.Days().Before(b.Today), 0.0
	for day := days.From; day < days.To; day++ {
		normal += b.Normal * weather.NormalShare(day)
	}
	report.Weather = &Weather{b.degreeDays(days), b.degreeDays(p.YearBefore().Days()), tidy(normal), b.Normal}
	return report
}

func (r *Report) addUp() {
	var cost, co2 sum
	for _, balance := range r.Media {
		cost.addFigure(balance.Now.Cost)
		co2.addFigure(balance.Now.CO2)
	}
	r.Cost, r.CO2 = cost.figure(), co2.figure()
}

// City adds up the buildings' figures.
func City(buildings []*Building, p Period) Report {
	byKind := map[Kind][]Balance{}
	for _, b := range buildings {
		for _, balance := range b.Report(p).Media {
			byKind[balance.Kind] = append(byKind[balance.Kind], balance)
		}
	}
	city := Report{Period: p.String(), Media: []Balance{}}
	for _, kind := range slices.SortedFunc(maps.Keys(byKind), Kind.compare) {
		balances := byKind[kind]
		join := func(pick func(*Balance) Comparison) Comparison {
			picked := make([]Comparison, len(balances))
			for i := range balances {
				picked[i] = pick(&balances[i])
			}
			return joinComparisons(picked)
		}
		joined := Balance{Kind: kind, Sites: len(balances), Comparison: join(func(b *Balance) Comparison { return b.Comparison })}
		for i, part := range balances[0].Parts {
			joined.Parts = append(joined.Parts, Part{part.From, join(func(b *Balance) Comparison { return b.Parts[i].Comparison })})
		}
		city.Media = append(city.Media, joined)
	}
	city.addUp()
	return city
}

// Day is one day of one kind, with its weather.
type Day struct {
	Date calendar.Date `json:"date"`
	Kind
	Consumption  Figure   `json:"consumption"`
	Interpolated bool     `json:"interpolated" doc:"The day begins or ends between two readings"`
	Temperature  *float64 `json:"temperature" doc:"The daily mean outdoors, in °C"`
	DegreeDays   *float64 `json:"degree_days"`
}

// Days returns the days of a period that have ended, kind by kind.
func (b *Building) Days(p Period) []Day {
	all, days := []Day{}, p.Days().Before(b.Today)
	for _, a := range b.accounts {
		for date := days.From; date < days.To; date++ {
			used := b.on(a, date)
			day := Day{Date: date, Kind: a.Kind, Consumption: used.figure(), Interpolated: b.interpolated(a, Days{date, date + 1})}
			if kd, known := b.Weather.DegreeDays(date); known {
				day.Temperature, day.DegreeDays = new(b.Weather[date]), new(tidy(kd))
			}
			all = append(all, day)
		}
	}
	return all
}

// Line is consumption a day as Intercept + Slope × the outdoor temperature.
type Line struct {
	Intercept, Slope float64
	R2               float64 // the share of the variance that it explains
}

// Signature fits a line through the complete heating days, by least squares. It takes ten that differ.
func Signature(days []Day) (Line, bool) {
	const fewest = 10
	days = slices.DeleteFunc(slices.Clone(days), func(d Day) bool {
		return !d.Consumption.Complete || *cmp.Or(d.Temperature, new(weather.HeatingLimit)) >= weather.HeatingLimit
	})
	var meanX, meanY, xx, xy, yy float64
	for _, d := range days {
		meanX, meanY = meanX+*d.Temperature/float64(len(days)), meanY+*d.Consumption.Value/float64(len(days))
	}
	for _, d := range days {
		x, y := *d.Temperature-meanX, *d.Consumption.Value-meanY
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	if len(days) < fewest || tidy(xx) == 0 || tidy(yy) == 0 {
		return Line{}, false
	}
	return Line{tidy(meanY - xy/xx*meanX), tidy(xy / xx), tidy(xy * xy / (xx * yy))}, true
}

package energy

import "math"

// Figure is a number that may be unknown, or lack a part.
type Figure struct {
	Value    *float64 `json:"value" doc:"Null where nothing is known"`
	Complete bool     `json:"complete" doc:"If false, the value is only the part that is known"`
}

// sum adds up a Figure.
type sum struct {
	total          float64
	known, lacking bool
}

func (s *sum) add(value float64, known bool) {
	if known {
		s.total, s.known = s.total+value, true
	} else {
		s.lacking = true
	}
}

func (s *sum) addFigure(f Figure) {
	if f.Value != nil {
		s.add(*f.Value, true)
	}
	s.lacking = s.lacking || !f.Complete
}

func (s *sum) figure() Figure {
	if !s.known {
		return Figure{}
	}
	return Figure{new(tidy(s.total)), !s.lacking}
}

// tidy drops the noise of binary arithmetic, by keeping twelve significant digits.
func tidy(x float64) float64 {
	if math.Abs(x) < 1e-9 {
		return 0
	}
	scale := math.Pow(10, max(0, 12-math.Ceil(math.Log10(math.Abs(x)))))
	return math.Round(x*scale) / scale
}

// Amounts are the figures of some days.
type Amounts struct {
	Consumption  Figure `json:"consumption"`
	Corrected    Figure `json:"corrected" doc:"Of heat, gas and oil: the consumption in a normal year's weather"`
	PerM2        Figure `json:"per_m2" doc:"The consumption per m²"`
	Cost         Figure `json:"cost" doc:"In euros"`
	CO2          Figure `json:"co2" doc:"In kilograms"`
	Days         int    `json:"days" doc:"Those that have ended; for the city, summed over the sites"`
	KnownDays    int    `json:"known_days" doc:"Those that every meter covers whole"`
	Interpolated bool   `json:"interpolated" doc:"The days begin or end between two readings, whose difference is spread evenly"`

	area float64 // the mean over the days, or 0
}

// joinAmounts adds up sites. The figure per m² is that of the sites whose own is complete.
func joinAmounts(all []Amounts) (joined Amounts) {
	var consumption, corrected, cost, co2, housed sum
	for _, a := range all {
		if a.Days == 0 {
			continue
		}
		consumption.addFigure(a.Consumption)
		corrected.addFigure(a.Corrected)
		cost.addFigure(a.Cost)
		co2.addFigure(a.CO2)
		joined.Days, joined.KnownDays = joined.Days+a.Days, joined.KnownDays+a.KnownDays
		joined.Interpolated = joined.Interpolated || a.Interpolated
		if a.PerM2.Complete {
			housed.addFigure(a.Consumption)
			joined.area += a.area
		} else {
			housed.lacking = true
		}
	}
	joined.Consumption, joined.Corrected, joined.Cost, joined.CO2 = consumption.figure(), corrected.figure(), cost.figure(), co2.figure()
	joined.PerM2 = housed.figure().per(joined.area)
	return joined
}

func (f Figure) per(area float64) Figure {
	if f.Value == nil || area == 0 {
		return Figure{}
	}
	return Figure{new(tidy(*f.Value / area)), f.Complete}
}

// Change compares like for like: only the days that are complete in both years.
type Change struct {
	Days    int      `json:"days" doc:"Those compared; for the city, summed over the sites"`
	Now     float64  `json:"now"`
	Before  float64  `json:"before"`
	Percent *float64 `json:"percent" doc:"Null unless before is above zero"`
}

func newChange(days int, now, before float64) Change {
	change := Change{Days: days, Now: tidy(now), Before: tidy(before)}
	if change.Before > 0 {
		change.Percent = new(tidy(100 * (now - before) / before))
	}
	return change
}

func (c Change) plus(other Change) Change {
	return newChange(c.Days+other.Days, c.Now+other.Now, c.Before+other.Before)
}

// Comparison is some days beside the same of the year before.
type Comparison struct {
	Now             Amounts `json:"now"`
	Before          Amounts `json:"before" doc:"The whole period a year earlier, even while this one is running"`
	Change          Change  `json:"change"`
	CorrectedChange Change  `json:"corrected_change"`
}

func joinComparisons(all []Comparison) (joined Comparison) {
	now, before := make([]Amounts, len(all)), make([]Amounts, len(all))
	for i, c := range all {
		now[i], before[i] = c.Now, c.Before
		joined.Change, joined.CorrectedChange = joined.Change.plus(c.Change), joined.CorrectedChange.plus(c.CorrectedChange)
	}
	joined.Now, joined.Before = joinAmounts(now), joinAmounts(before)
	return joined
}

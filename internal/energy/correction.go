package energy

import (
	"cmp"

	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/weather"
)

// DefaultNormal is the degree days of the normal year for a site that has none of its own. It is the
// long-term mean of Würzburg, a customary reference for all of Germany.
const DefaultNormal = 3883

// leastHeating is the degree days a day below which a period is not corrected. In summer the ratio of
// two tiny sums would multiply the hot water.
const leastHeating = 2

// correction gathers the days whose consumption and weather are both known.
type correction struct {
	days                        int
	consumption, actual, normal float64
}

// add reports whether the day's weather is known.
func (c *correction) add(b *Building, day calendar.Date, consumption float64) bool {
	kd, known := b.Weather.DegreeDays(day)
	if known {
		c.days++
		c.consumption += consumption
		c.actual += kd
		c.normal += b.Normal * weather.NormalShare(day)
	}
	return known
}

// result is consumption × (1 − share + share × normal degree days / actual degree days).
func (c *correction) result(b *Building) float64 {
	if min(c.actual, c.normal) <= leastHeating*float64(c.days) {
		return c.consumption
	}
	share := *cmp.Or(b.Settings.WeatherShare, new(1.0))
	return c.consumption * (1 - share + share*c.normal/c.actual)
}

func (b *Building) degreeDays(days Days) Figure {
	var total sum
	days = days.Before(b.Today)
	for day := days.From; day < days.To; day++ {
		total.add(b.Weather.DegreeDays(day))
	}
	return total.figure()
}

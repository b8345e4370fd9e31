// Package holiday knows the public holidays of Germany and its states.
package holiday

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/rickar/cal/v2"
)

// Calendar has the public holidays of a region. It is safe for concurrent use.
type Calendar struct {
	holidays []*cal.Holiday

	mu    sync.Mutex
	years map[int]map[date]string
}

type date struct {
	month time.Month
	day   int
}

// ForRegion returns the calendar of a region such as DE or DE-BY (ISO 3166-2), and false if the region
// is not known. The region "" has no holidays.
func ForRegion(region string) (*Calendar, bool) {
	extra, known := regions[region]
	if !known {
		return &Calendar{}, region == ""
	}
	return &Calendar{holidays: slices.Concat(nationwide, extra)}, true
}

// Regions lists the known regions.
func Regions() []string { return slices.Sorted(maps.Keys(regions)) }

// Name returns the German name of the holiday on a date, and false on any other day. Where two fall on
// one day, it names one of them.
func (c *Calendar) Name(year int, month time.Month, day int) (string, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	names, cached := c.years[year]
	if !cached {
		if c.years == nil {
			c.years = map[int]map[date]string{}
		}
		names = c.calculate(year)
		c.years[year] = names
	}
	name, ok := names[date{month, day}]
	return name, ok
}

func (c *Calendar) calculate(year int) map[date]string {
	names := make(map[date]string, len(c.holidays))
	for _, h := range c.holidays {
		if at, _ := h.Calc(year); !at.IsZero() {
			names[date{at.Month(), at.Day()}] = h.Name
		}
	}
	return names
}

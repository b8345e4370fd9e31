package sim

import (
	"slices"
	"time"
	_ "time/tzdata" // the school keeps German time wherever the demo runs
)

// zone is the school's time zone.
var zone = must(time.LoadLocation("Europe/Berlin"))

// holiday is a run of days without school. Its first and last are month × 100 + day.
type holiday struct {
	first, last int
	name        string // "" for a public holiday, which a control centre knows by itself
}

// holidays are the same every year, and roughly Bavaria's.
var holidays = []holiday{
	{101, 106, "Weihnachtsferien"}, {216, 220, "Frühjahrsferien"}, {330, 410, "Osterferien"}, {501, 501, ""}, {526, 605, "Pfingstferien"},
	{801, 912, "Sommerferien"}, {1003, 1003, ""}, {1101, 1106, "Herbstferien"}, {1224, 1231, "Weihnachtsferien"},
}

// vacation is a holiday of one year, with its dates as a site document writes them.
type vacation struct{ From, To, Name string }

// vacationsAround returns those of a time's year and the next, without the ones over for a month.
func vacationsAround(t time.Time) (vacations []vacation) {
	for year := t.Year(); year <= t.Year()+1; year++ {
		date := func(monthDay int) time.Time {
			return time.Date(year, time.Month(monthDay/100), monthDay%100, 0, 0, 0, 0, zone)
		}
		for _, h := range holidays {
			if h.name != "" && date(h.last).After(t.AddDate(0, -1, 0)) {
				vacations = append(vacations, vacation{date(h.first).Format(time.DateOnly), date(h.last).Format(time.DateOnly), h.name})
			}
		}
	}
	return vacations
}

// nextSaturday returns the date of the first Saturday after a time's day.
func nextSaturday(t time.Time) string {
	local := t.In(zone)
	return local.AddDate(0, 0, 7-(int(local.Weekday())+1)%7).Format(time.DateOnly)
}

// usage is how the building is used at one time.
type usage struct {
	hour               float64 // on the school's clock
	weekday, schoolDay bool
	people             float64
}

func (d dice) usage(t time.Time) usage {
	local := t.In(zone)
	_, month, dayOfMonth := local.Date()
	hour, minute, _ := local.Clock()
	date, weekday := int(month)*100+dayOfMonth, local.Weekday()
	u := usage{hour: float64(hour) + float64(minute)/60}
	u.weekday = weekday != time.Saturday && weekday != time.Sunday
	u.schoolDay = u.weekday && !slices.ContainsFunc(holidays, func(h holiday) bool { return h.first <= date && date <= h.last })
	switch {
	case u.during(7.75, 13):
		u.people = 210 + 20*d.drift(attendance, t, day)
	case u.during(13, 16):
		u.people = 70 + 20*d.drift(attendance, t, day) // after-school care
	case u.during(7, 17.5):
		u.people = 6
	}
	return u
}

// hallInUse is what the document's program AULA does, for the past in which that did not run.
func (u usage) hallInUse() bool {
	return u.during(7.25, 16) || u.weekday && !u.schoolDay && u.hour >= 9 && u.hour < 12
}

// during reports whether it is a school day between two hours.
func (u usage) during(from, to float64) bool { return u.schoolDay && u.hour >= from && u.hour < to }

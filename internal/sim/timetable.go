package sim

import (
	"slices"
	"time"
	_ "time/tzdata" // the school keeps German time wherever the demo runs
)

// zone is the school's time zone.
var zone = must(time.LoadLocation("Europe/Berlin"))

// holidays are the first and last days without school, as month × 100 + day. They are the same every
// year, and roughly Bavaria's.
var holidays = [][2]int{
	{101, 106}, {216, 220}, {330, 410}, {501, 501}, {526, 605}, {801, 912}, {1003, 1003}, {1101, 1106}, {1224, 1231},
}

// usage is how the building is used at one time.
type usage struct {
	hour      float64 // on the school's clock
	schoolDay bool
	people    float64
}

func (d dice) usage(t time.Time) usage {
	local := t.In(zone)
	_, month, dayOfMonth := local.Date()
	hour, minute, _ := local.Clock()
	date, weekday := int(month)*100+dayOfMonth, local.Weekday()
	u := usage{hour: float64(hour) + float64(minute)/60}
	u.schoolDay = weekday != time.Saturday && weekday != time.Sunday &&
		!slices.ContainsFunc(holidays, func(h [2]int) bool { return h[0] <= date && date <= h[1] })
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

// during reports whether it is a school day between two hours.
func (u usage) during(from, to float64) bool { return u.schoolDay && u.hour >= from && u.hour < to }

package notify

import (
	"errors"
	"slices"
	"time"
	_ "time/tzdata" // a rota's zone must not depend on what the host has installed

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/holiday"
)

// The days that a shift can name besides weekdays.
const (
	workday       = "workday" // Monday to Friday, without public holidays
	publicHoliday = "holiday"
)

// weekdays are in the order of time.Weekday.
var weekdays = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}

// Rota says who is on call when.
type Rota struct {
	ID       string   `json:"id"`
	Timezone string   `json:"timezone"`
	Region   string   `json:"region,omitempty" doc:"Whose public holidays count, such as DE-BY"`
	Shifts   []Shift  `json:"shifts"`
	Fallback []string `json:"fallback,omitempty" doc:"On call outside all shifts; default: everybody in the rota"`

	zone     *time.Location
	holidays *holiday.Calendar
}

// Shift is a span on the wall clock. Unless it ends after it begins, it runs over midnight, and belongs
// to the day on which it begins.
type Shift struct {
	Days      []string       `json:"days,omitempty" doc:"mon … sun, workday, holiday; default: every day"`
	From      document.Clock `json:"from,omitzero"`
	To        document.Clock `json:"to,omitzero"`
	Receivers []string       `json:"receivers"`
}

// Duty is who is on call for a rota.
type Duty struct {
	Rota      string   `json:"rota"`
	Receivers []string `json:"receivers"`
	Fallback  bool     `json:"fallback" doc:"No shift covers this time"`
}

// OnCall returns each rota's duty at a time.
func (c *Config) OnCall(at time.Time) []Duty {
	duties := make([]Duty, len(c.Rotas))
	for i := range c.Rotas {
		duties[i] = c.Rotas[i].duty(at)
	}
	return duties
}

func (r *Rota) loadZone() (*time.Location, error) {
	if r.Timezone == "" || r.Timezone == "Local" {
		return nil, errors.New("a rota's zone must not depend on the server's")
	}
	return time.LoadLocation(r.Timezone)
}

func (r *Rota) prepare() (err error) {
	r.holidays, _ = holiday.ForRegion(r.Region)
	r.zone, err = r.loadZone()
	return err
}

// duty never names nobody. A holiday's shift takes the place of the others.
func (r *Rota) duty(at time.Time) Duty {
	var onHoliday, regular, everybody []string
	for _, shift := range r.Shifts {
		everybody = append(everybody, shift.Receivers...)
		day, within := shift.began(at.In(r.zone))
		if !within {
			continue
		}
		_, isHoliday := r.holidays.Name(day.Date())
		isWorkday := !isHoliday && day.Weekday() != time.Saturday && day.Weekday() != time.Sunday
		switch {
		case isHoliday && slices.Contains(shift.Days, publicHoliday):
			onHoliday = append(onHoliday, shift.Receivers...)
		case len(shift.Days) == 0, slices.Contains(shift.Days, weekdays[day.Weekday()]), isWorkday && slices.Contains(shift.Days, workday):
			regular = append(regular, shift.Receivers...)
		}
	}
	duty := Duty{Rota: r.ID, Fallback: len(onHoliday)+len(regular) == 0}
	for _, receivers := range [][]string{onHoliday, regular, r.Fallback, everybody} {
		if len(receivers) > 0 {
			duty.Receivers = slices.Compact(slices.Sorted(slices.Values(receivers)))
			break
		}
	}
	return duty
}

// began returns the date on which the shift began, if the local time lies within its hours.
func (s Shift) began(local time.Time) (day time.Time, within bool) {
	today := time.Date(local.Year(), local.Month(), local.Day(), 0, 0, 0, 0, time.UTC)
	hour, minute, second := local.Clock()
	clock := document.Clock(time.Duration((hour*60+minute)*60+second) * time.Second)
	switch {
	case s.From < s.To:
		return today, s.From <= clock && clock < s.To
	case clock >= s.From:
		return today, true
	default:
		return today.AddDate(0, 0, -1), clock < s.To
	}
}

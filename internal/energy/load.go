package energy

import (
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

const (
	slotsPerDay = 96
	slotLength  = 15 * time.Minute
)

// Load is the mean power, or flow, of each quarter hour.
type Load struct {
	Unit         string     `json:"unit" doc:"kW, or the kind's unit per hour"`
	Days         []LoadDay  `json:"days"`
	Weekdays     []*float64 `json:"weekdays" doc:"The mean of Monday to Friday, for each of the clock's 96 quarter hours"`
	Weekends     []*float64 `json:"weekends"`
	Peak         *Peak      `json:"peak,omitempty"`
	Base         *float64   `json:"base" doc:"The load that 95 % of the quarter hours reach"`
	Known        int        `json:"known" doc:"The quarter hours that have a value"`
	Interpolated int        `json:"interpolated" doc:"Those of them with an edge between two readings"`
}

// LoadDay has a day's 92, 96 or 100 quarter hours.
type LoadDay struct {
	From   time.Time  `json:"from"`
	Values []*float64 `json:"values" doc:"Null unless every meter covers the quarter hour whole"`
	Slots  []int      `json:"slots,omitempty" doc:"Where clocks change: each value's place on the clock, from 0 to 95"`
}

// Peak is the highest quarter hour.
type Peak struct {
	From  time.Time `json:"from"`
	Value float64   `json:"value"`
}

// Profile adds up the quarter hours of meters of one kind.
type Profile struct {
	quarters []quarter
}

type quarter struct {
	sum
	from         time.Time
	interpolated bool
}

// AddMeter adds a meter's quarter hours, which are the same for every meter. The factor is that of KindOf.
func (p *Profile) AddMeter(quarters []meter.Interval, factor float64) {
	if p.quarters == nil {
		p.quarters = make([]quarter, len(quarters))
	}
	for i, in := range quarters {
		q := &p.quarters[i]
		q.from, q.interpolated = in.From.Time(), q.interpolated || in.Quality == meter.Interpolated
		q.addInterval(in, factor/slotLength.Hours())
	}
}

// Load returns the sum, by the days and the clock of a zone.
func (p *Profile) Load(kind Kind, zone *time.Location) Load {
	load := Load{Unit: kind.Unit + "/h", Days: []LoadDay{}}
	if kind.Unit == "kWh" {
		load.Unit = "kW"
	}
	var weekdays, weekends meanDay
	var known []float64
	var today calendar.Date
	for _, q := range p.quarters {
		from := q.from.In(zone)
		if date := calendar.NewDate(from.Date()); len(load.Days) == 0 || date != today {
			today, load.Days = date, append(load.Days, LoadDay{From: from})
		}
		day, slot := &load.Days[len(load.Days)-1], from.Hour()*4+from.Minute()/15
		day.Values, day.Slots = append(day.Values, nil), append(day.Slots, slot)
		if !q.complete() {
			continue
		}
		value := tidy(q.total)
		day.Values[len(day.Values)-1], known = &value, append(known, value)
		if q.interpolated {
			load.Interpolated++
		}
		if load.Peak == nil || value > load.Peak.Value {
			load.Peak = &Peak{from, value}
		}
		if from.Weekday() == time.Saturday || from.Weekday() == time.Sunday {
			weekends.add(slot, value)
		} else {
			weekdays.add(slot, value)
		}
	}
	for i, day := range load.Days {
		if len(day.Slots) == slotsPerDay {
			load.Days[i].Slots = nil
		}
	}
	load.Weekdays, load.Weekends, load.Known = weekdays.means(), weekends.means(), len(known)
	if len(known) > 0 {
		slices.Sort(known)
		load.Base = &known[len(known)/20]
	}
	return load
}

type meanDay [slotsPerDay]struct{ total, count float64 }

func (m *meanDay) add(slot int, value float64) {
	m[slot].total += value
	m[slot].count++
}

func (m *meanDay) means() []*float64 {
	means := make([]*float64, slotsPerDay)
	for i, slot := range m {
		if slot.count > 0 {
			means[i] = new(tidy(slot.total / slot.count))
		}
	}
	return means
}

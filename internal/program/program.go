// Package program defines switching programs and a site's calendar, checks them, and works out when
// their steps fall due. The engine runs them.
package program

import (
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// Program is a time program, an event program, or both side by side.
type Program struct {
	ID      string `json:"id"`
	Text    string `json:"text,omitempty"`
	Running bool   `json:"running,omitempty"` // started, unless the calendar or a person stops it
	Log     bool   `json:"log,omitempty"`     // its starts and stops go into the site's log
	Device  string `json:"device,omitempty"`  // an FND building node that runs it in place of the site
	Body

	// Template names a body that several sites share. Bind has the values of its placeholders.
	Template string                     `json:"template,omitempty"`
	Bind     map[string]document.Scalar `json:"bind,omitempty"`
}

// Body is what a program does.
type Body struct {
	Base   Base   `json:"base,omitempty"`
	Cyclic bool   `json:"cyclic,omitempty"` // or else it runs to the end of the cycle in which it is started
	Steps  []Step `json:"steps,omitempty"`
	Script string `json:"script,omitempty"`
}

// Step writes a field of a point at certain times.
type Step struct {
	Days   []calendar.Selector `json:"days,omitempty"` // any of them; none: every day
	Except []calendar.Selector `json:"except,omitempty"`
	At     string              `json:"at,omitempty"` // HH:MM or HH:MM:SS, with * for every hour or minute
	Cron   string              `json:"cron,omitempty"`

	Point string          `json:"point"`
	Field string          `json:"field,omitempty"` // a name or code of FND's table; default: nominal
	Value document.Scalar `json:"value"`
	Bits  int             `json:"bits,omitempty"` // of an octet: those that the step writes

	Text string `json:"text,omitempty"`
	Log  bool   `json:"log,omitempty"`
}

// Entry is one line of a site's calendar. It starts or stops a program At a time, makes the days From
// one To another a kind of Day, or books a Point at a Value From one time To another.
type Entry struct {
	At    string `json:"at,omitempty"`
	Start string `json:"start,omitempty"`
	Stop  string `json:"stop,omitempty"`

	From string        `json:"from,omitempty"`
	To   string        `json:"to,omitempty"`
	Day  calendar.Kind `json:"day,omitempty"`

	Point string          `json:"point,omitempty"`
	Value document.Scalar `json:"value,omitempty"`
	Then  document.Scalar `json:"then,omitempty"` // the value afterwards, if no time program has one

	Text string `json:"text,omitempty"`
	Log  bool   `json:"log,omitempty"`
}

// Base is the length of a program's cycle. The empty Base is a week.
type Base string

// The bases.
const (
	Hour  Base = "hour"
	Day   Base = "day"
	Week  Base = "week"
	Month Base = "month"
	Year  Base = "year"
)

// NextCycle returns the first start of a cycle after a time. A week starts on Monday. Like a step, a
// cycle starts only once in a repeated hour.
func (b Base) NextCycle(after point.Millis, zone *time.Location) point.Millis {
	const hour = period.Wall(time.Hour / time.Millisecond)
	for wall := period.WallAt(after, zone); ; {
		date := calendar.DateOf(wall)
		year, month, _ := date.Parts()
		switch b {
		case Hour:
			wall = (wall/hour + 1) * hour
		case Day:
			wall = (date + 1).Midnight()
		case Month:
			wall = calendar.NewDate(year, month+1, 1).Midnight()
		case Year:
			wall = calendar.NewDate(year+1, time.January, 1).Midnight()
		default:
			wall = (date + 7 - calendar.Date((date.Weekday()+6)%7)).Midnight()
		}
		if at, _, _ := wall.In(zone); at > after {
			return at
		}
	}
}

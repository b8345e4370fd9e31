package site

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
)

// Retention says how long a site's records are kept. What it does not name is kept for good.
type Retention struct {
	Signal      Age `json:"signal,omitzero"`
	Switch      Age `json:"switch,omitzero"`
	Measurement Age `json:"measurement,omitzero"`
	Setpoint    Age `json:"setpoint,omitzero"`
	Counter     Age `json:"counter,omitzero"`
	Alarms      Age `json:"alarms,omitzero"` // those that are closed
	Commands    Age `json:"commands,omitzero"`
	Log         Age `json:"log,omitzero"`
}

// Of returns how long the history of a kind of point is kept.
func (r Retention) Of(kind point.Kind) Age {
	return map[point.Kind]Age{
		point.Signal: r.Signal, point.Switch: r.Switch, point.Measurement: r.Measurement, point.Setpoint: r.Setpoint, point.Counter: r.Counter,
	}[kind]
}

// Age is a number of days or years, written like 90d or 10y. The zero Age is for good.
type Age struct{ days, years int }

// Cutoff returns the time before which records are too old, and false if none ever is.
func (a Age) Cutoff(now time.Time) (time.Time, bool) {
	return now.AddDate(-a.years, 0, -a.days), a != Age{}
}

// MarshalText implements encoding.TextMarshaler.
func (a Age) MarshalText() ([]byte, error) {
	if a.years != 0 {
		return fmt.Appendf(nil, "%dy", a.years), nil
	}
	return fmt.Appendf(nil, "%dd", a.days), nil
}

// UnmarshalText implements encoding.TextUnmarshaler. It takes no other units, since "6m" meant as months
// and read as minutes would delete nearly everything.
func (a *Age) UnmarshalText(text []byte) error {
	const mostYears = 100
	for unit, into := range map[string]*int{"d": &a.days, "y": &a.years} {
		if digits, ok := strings.CutSuffix(string(text), unit); ok {
			if n, err := strconv.Atoi(digits); err == nil && n > 0 && (n <= mostYears || unit == "d" && n <= 366*mostYears) {
				*into = n
				return nil
			}
		}
	}
	return document.Problem{Message: document.Quote(string(text)) + " is no age", Fix: "write days or years, such as 90d or 10y, or remove the key to keep it for good"}
}

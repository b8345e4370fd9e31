// Package plantcheck finds waste and wear in a plant from the values of its points. Each check is a
// small state machine that is given values and times, and reads no clock.
package plantcheck

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/record"
)

// Config binds a check to points. Which keys count, and their defaults, depend on the kind.
type Config struct {
	Kind     record.Condition `json:"check"`
	Point    string           `json:"point,omitempty"`
	Heating  string           `json:"heating,omitempty"`
	Cooling  string           `json:"cooling,omitempty"`
	Setpoint string           `json:"setpoint,omitempty"`
	Running  string           `json:"running,omitempty"` // the check rests while this point is 0

	For       document.Duration   `json:"for,omitzero"`
	Above     *float64            `json:"above,omitempty"` // a value above this counts as running or open
	Tolerance *float64            `json:"tolerance,omitempty"`
	Count     int                 `json:"count,omitempty"`
	From      *document.Clock     `json:"from,omitempty"`
	To        *document.Clock     `json:"to,omitempty"`
	Days      []calendar.Selector `json:"days,omitempty"`
}

// kind is one of the checks.
type kind struct {
	needs, takes []string // its keys besides check
	span         time.Duration
	start        func(Config, Env) Detector
}

var kinds = map[record.Condition]kind{
	record.ConditionHeatingAndCooling:  {[]string{"heating", "cooling"}, []string{"for", "above"}, 15 * time.Minute, heatingAndCooling},
	record.ConditionOutsideHours:       {[]string{"point", "from", "to"}, []string{"for", "above", "days"}, 15 * time.Minute, outsideHours},
	record.ConditionSetpointNotReached: {[]string{"point", "setpoint"}, []string{"for", "tolerance", "running"}, time.Hour, setpointNotReached},
	record.ConditionFrozenSensor:       {[]string{"point"}, []string{"for", "tolerance", "running"}, 12 * time.Hour, frozenSensor},
	record.ConditionHuntingValve:       {[]string{"point"}, []string{"for", "tolerance", "count"}, time.Hour, huntingValve},
	record.ConditionNightFlow:          {[]string{"point"}, []string{"for", "above", "from", "to"}, 30 * time.Minute, nightFlow},
	record.ConditionShortCycling:       {[]string{"point"}, []string{"for", "above", "count"}, time.Hour, shortCycling},
}

// Input is a point that a check reads.
type Input struct{ Key, Address string }

// Inputs returns the check's points, in the order in which Observe takes their values.
func (c Config) Inputs() []Input {
	return slices.DeleteFunc([]Input{
		{"point", c.Point}, {"heating", c.Heating}, {"cooling", c.Cooling}, {"setpoint", c.Setpoint}, {"running", c.Running},
	}, func(in Input) bool { return in.Address == "" })
}

// Cause returns the cause of the check's alarm.
func (c Config) Cause() record.Cause {
	return record.Cause{Point: cmp.Or(c.Point, c.Heating), Condition: c.Kind}
}

// Check reports what is wrong with the configuration at a path, but for unknown points.
func (c Config) Check(report *document.Report, path string) {
	k, known := kinds[c.Kind]
	if !known {
		var names []string
		for _, name := range slices.Sorted(maps.Keys(kinds)) {
			names = append(names, string(name))
		}
		report.Add(path+".check", "there is no check "+document.Quote(string(c.Kind)), document.Suggest(string(c.Kind), names))
		return
	}
	set := map[string]bool{
		"point": c.Point != "", "heating": c.Heating != "", "cooling": c.Cooling != "", "setpoint": c.Setpoint != "", "running": c.Running != "",
		"for": c.For != 0, "above": c.Above != nil, "tolerance": c.Tolerance != nil, "count": c.Count != 0,
		"from": c.From != nil, "to": c.To != nil, "days": c.Days != nil,
	}
	for _, key := range slices.Sorted(maps.Keys(set)) {
		if needed := slices.Contains(k.needs, key); needed && !set[key] {
			report.Add(path+"."+key, fmt.Sprintf("%s needs the key %s", c.Kind, key), "add it")
		} else if !needed && set[key] && !slices.Contains(k.takes, key) {
			report.Add(path+"."+key, fmt.Sprintf("%s has no key %s", c.Kind, key), "remove it")
		}
	}
	const maxCount = 10_000
	if c.Count < 0 || c.Count > maxCount {
		report.Add(path+".count", "this is out of range", fmt.Sprintf("write a number from 1 to %d", maxCount))
	}
	if c.Tolerance != nil && *c.Tolerance < 0 {
		report.Add(path+".tolerance", "this cannot be negative", "remove the minus sign")
	}
	if c.From != nil && c.To != nil && *c.From == *c.To {
		report.Add(path+".to", "the hours end when they begin", "for the whole day, write 00:00 and 24:00")
	}
	calendar.CheckSelectors(report, path+".days", c.Days)
}

// span returns the time that a started check looks at.
func (c Config) span() time.Duration { return c.For.Std() }

func or[T float64 | document.Clock](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}

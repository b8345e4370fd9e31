package fndmap

import (
	"fmt"
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
)

var limitFields = [4]field.Name{field.AlarmLow, field.WarningLow, field.WarningHigh, field.AlarmHigh}

// Parameters returns a point's parameter set.
func Parameters(address string, c *site.Point) fnd.Parameters {
	number := func(name field.Name) float64 { return fnd.Round(engine.Parameter(c, name)) }
	octet := func(name field.Name) uint8 { return uint8(number(name)) }
	seconds := func(name field.Name) fnd.Coded { return fnd.Coded{Code: fnd.Seconds, Value: number(name)} }
	return fnd.Parameters{
		Point: Tables(address, c), Report: octet(field.ReportFlag), Log: octet(field.LogFlag),
		MinCleared: seconds(field.MinCleared), MinRaised: seconds(field.MinRaised), MinPeriod: seconds(field.MinPeriod),
		MaxFlickers: octet(field.MaxFlickers), KeepProcessing: octet(field.KeepProcessing),
		Cycle: number(field.Cycle), Deadband: number(field.Deadband), Reduce: octet(field.Reduce), Query: number(field.Query),
		Sync:  fnd.Coded{Code: octet(field.SyncCode), Value: number(field.SyncTime)},
		Scale: [3]float64{number(field.Scale0), number(field.Scale1), number(field.Scale2)},
	}
}

// Differences returns the fields in which a parameter set is not as the old one. Two ways of saying the same
// are no difference.
func Differences(old, set fnd.Parameters) (changes []engine.FieldValue) {
	before, after := fieldsOf(old), fieldsOf(set)
	for i, now := range after {
		// A sync time is in the unit of its code, so the two go together.
		if !point.SameValue(now.Value, before[i].Value) || now.Name == field.SyncTime && after[i-1] != before[i-1] {
			changes = append(changes, now)
		}
	}
	return changes
}

func fieldsOf(p fnd.Parameters) (fields []engine.FieldValue) {
	add := func(name field.Name, value float64) {
		fields = append(fields, engine.FieldValue{Name: name, Value: value})
	}
	const mis = 0x0C // the device's own mask, which no centre sets
	add(field.Mask, float64(p.Mask&^mis))
	add(field.ReportFlag, float64(p.Report))
	add(field.LogFlag, float64(p.Log))
	for i := p.Type.FirstLimit(); i < len(p.Limits) && p.Type.HasLimits(); i++ {
		add(limitFields[i], p.Limits[i])
	}
	if p.Type.HasStates() {
		add(field.MinCleared, seconds(p.MinCleared))
		add(field.MinRaised, seconds(p.MinRaised))
		add(field.MinPeriod, seconds(p.MinPeriod))
		add(field.MaxFlickers, float64(p.MaxFlickers))
		add(field.KeepProcessing, float64(min(p.KeepProcessing, 1)))
		return fields
	}
	if !(p.Sync.Value >= 0) {
		p.Sync = fnd.Never
	}
	if p.Scale == [3]float64{} {
		p.Scale[1] = 1
	}
	add(field.Cycle, positive(p.Cycle))
	add(field.Deadband, p.Deadband)
	add(field.SyncCode, float64(p.Sync.Code))
	add(field.SyncTime, p.Sync.Value)
	add(field.Reduce, float64(p.Reduce))
	add(field.Query, positive(p.Query))
	add(field.Scale0, p.Scale[0])
	add(field.Scale1, p.Scale[1])
	add(field.Scale2, p.Scale[2])
	return fields
}

func positive(x float64) float64 {
	if x > 0 {
		return x
	}
	return 0
}

func seconds(c fnd.Coded) float64 {
	span, ok := fnd.Span(c.Code, c.Value)
	if c.Value != 0 && (!ok || c.Code > fnd.Days) {
		return math.NaN()
	}
	return fnd.Round(span.Seconds())
}

// SetParameters gives a point those of a set's parameters that differ from its own. The point has yet to be checked.
func SetParameters(c *site.Point, set fnd.Parameters) error {
	changes := Differences(Parameters(set.Address, c), set)
	for _, change := range changes {
		switch {
		case slices.Contains(c.ReadOnly(), string(change.Name)):
			return fmt.Errorf("%s.%s is read-only", c.Address, change.Name)
		case math.IsInf(change.Value, 0):
			return fmt.Errorf("%s.%s cannot be infinite", c.Address, change.Name)
		}
	}
	// Only a device's point is polled, whatever a centre that cannot know that says.
	return engine.SetParameters(c, slices.DeleteFunc(changes, func(v engine.FieldValue) bool { return v.Name == field.Query && c.Internal() }))
}

// Package fndmap is what the FND driver and gateway share: how points, their parameters and the connection
// profile look in FND's tables, and how the two roles find each other within a site.
package fndmap

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
)

// ByteOrder describes the option that ReadCodec reads.
var ByteOrder = driver.Option{Name: "byte_order", Default: "big", Choices: []string{"big", "little"}, Help: "The order of a float's octets"}

// ReadCodec returns the codec that the options ask for.
func ReadCodec(options *driver.OptionReader) fnd.Codec {
	return fnd.Codec{LittleEndian: options.Choice(ByteOrder.Name, ByteOrder.Choices...) == "little"}
}

// CheckObject notes a mistake unless a text can be the id of an object.
func CheckObject(object string, mistakes *driver.Mistakes) {
	if len(object) > fnd.ObjectSize || fnd.CheckAddress(object) != nil {
		mistakes.Add(driver.OnDevice, "options.object", fmt.Sprintf("FND cannot carry the object id %q", object), `write up to four ASCII characters, such as "0042"`)
	}
}

// CheckPoint notes what FND cannot carry of a point.
func CheckPoint(index int, key, address string, states []string, mistakes *driver.Mistakes, fix string) {
	if err := fnd.CheckAddress(address); err != nil {
		mistakes.Add(index, key, err.Error(), fix)
	}
	if len(states) > fnd.MaxStates {
		mistakes.Add(index, "states", fmt.Sprintf("FND cannot carry more than %d states", fnd.MaxStates), "make it a measurement or setpoint")
	}
}

// Tables returns what a point's configuration says of its tables.
func Tables(address string, c *site.Point) fnd.Point {
	p := fnd.NewPoint(address, fnd.Type(c.Kind))
	p.Mask, p.Code = uint8(engine.Parameter(c, field.Mask)), uint8(c.Unit.FNDCode())
	if c.Kind.HasStates() {
		p.Code = uint8(cmp.Or(c.States.FNDCode(), max(1, len(c.StateTexts())-1))) // free texts travel as stages
	}
	if p.UpdateControl = uint8(engine.Parameter(c, field.UpdateControl)); c.Kind == point.Counter && !c.TakesCommands() {
		p.UpdateControl |= 1
	}
	for i, limit := range c.Parameters().Limits.All() {
		if limit.Value != nil && p.Type.HasLimits() {
			p.Limits[i] = fnd.Round(*limit.Value)
		}
	}
	return p
}

// Show puts a sample into a point's tables. A value that is not current is invalid, with a sensor fault.
func Show(p fnd.Point, s point.Sample) fnd.Point {
	if p.Actual, p.Info = s.Value, engine.InfoEvent(point.Kind(p.Type), s.Status); s.Status.Has(point.Stale) || !(math.Abs(s.Value) <= math.MaxFloat32) {
		p.Actual, p.Info = point.NoValue(), p.Info|fnd.SensorFault
	}
	if s.Status.Has(point.Discontinuity) {
		p.LastSave = s.LastSave
	}
	return p
}

// Keep is Show for a block, in which an invalid value with no sensor fault opens a gap.
func Keep(p fnd.Point, s point.Sample) fnd.Point {
	if s.Status.Has(point.Stale) || s.Status.Has(point.Masked) && !s.HasValue() {
		p.Actual, p.Info = point.NoValue(), 0
		return p
	}
	return Show(p, s)
}

// Sample undoes Keep.
func Sample(p fnd.Point) point.Sample {
	s := point.Sample{Value: p.Actual, Status: engine.StatusOf(point.Kind(p.Type), p.Info)}
	if math.IsInf(s.Value, 0) {
		s.Value, s.Status = point.NoValue(), s.Status|point.SensorFault
	}
	if !s.HasValue() && !s.Status.Has(point.SensorFault) {
		s.Status |= point.Stale
	}
	if math.IsNaN(p.LastSave - p.LastSave) {
		s.Status &^= point.Discontinuity
	}
	if s.Status.Has(point.Discontinuity) {
		s.LastSave = p.LastSave
	}
	return s
}

// Moment returns the time at which a zone's wall clock showed what a time in UTC does. In the repeated hour it is the
// first pass, unless that is known to be over by a time.
func Moment(wall time.Time, zone *time.Location, notBefore point.Millis) point.Millis {
	const slack = 5 * time.Minute
	first, last, _ := period.Wall(wall.UnixMilli()).In(zone)
	if first.Add(slack) < notBefore {
		return last
	}
	return first
}

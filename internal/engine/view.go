package engine

import (
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// Point is a point as it is at one moment.
type Point struct {
	Config *site.Point
	Key    point.Key
	// Sample is the last one heard; its Time is 0 if there was none.
	point.Sample
	Setting record.Setting // what it was last set to
	Reason  string         // why the quality is fault

	// What only scripts read.
	poll     time.Duration
	lastSave float64
	units    timeCodes
}

// DeviceState says whether a device answers.
type DeviceState string

// The states of a device.
const (
	DeviceConnecting DeviceState = "connecting"
	DevicePresent    DeviceState = "present"
	DeviceAway       DeviceState = "away"
)

// Device is a device as it is at one moment.
type Device struct {
	Config *site.Device
	State  DeviceState
	Since  point.Millis
	Reason string // why it is away
}

// Version grows with every change that Point, Points or Devices would show, but for the time of a
// reading that only repeats the one before.
func (e *Engine) Version() uint64 { return e.version }

// Point returns the point with the given address.
func (e *Engine) Point(address string) (Point, bool) {
	p := e.point(address)
	if p == nil {
		return Point{}, false
	}
	return p.view(), true
}

// Points returns the points that have changed since a version, in the order of the document. Since 0
// gives all.
func (e *Engine) Points(since uint64) []Point {
	count := 0
	for _, version := range e.versions {
		if version > since {
			count++
		}
	}
	points := slices.Grow([]Point(nil), count)
	for i, version := range e.versions {
		if version > since {
			points = append(points, e.points[i].view())
		}
	}
	return points
}

// Devices returns the devices in the order of the document.
func (e *Engine) Devices() []Device {
	devices := make([]Device, len(e.site.Devices))
	for i := range e.site.Devices {
		d := e.devices[e.site.Devices[i].ID]
		devices[i] = Device{Config: d.config, State: d.state, Since: d.since, Reason: d.reason}
	}
	return devices
}

func (p *pointState) view() Point {
	return Point{
		Config: p.config, Key: p.key, Sample: p.current, Setting: p.shown(), Reason: p.faultReason(),
		poll: p.rules.poll, lastSave: p.lastSave, units: p.units,
	}
}

// Overridden returns the points that people hold, in the order of the document.
func (e *Engine) Overridden() []Point {
	var points []Point
	for _, p := range e.points {
		if p.override != nil {
			points = append(points, p.view())
		}
	}
	return points
}

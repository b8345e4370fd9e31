package site

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

// watchPoints returns the points in which a node that was enrolled from the page watches itself.
func watchPoints() (Watch, []Point) {
	watch := Watch{DevicesAway: "NODE-DEVICES", Spool: "NODE-SPOOL", ClockOffset: "NODE-CLOCK"}
	measurement := func(address, text, unit string, limits Limits) Point {
		p := Point{Address: address, Kind: point.Measurement, Text: text, Unit: Unit{Symbol: unit}}
		p.SetParameters(Parameters{Limits: limits})
		return p
	}
	return watch, []Point{
		measurement(watch.DevicesAway, "GA-Knoten Geräte ohne Antwort", "", Limits{}),
		measurement(watch.Spool, "GA-Knoten Zwischenspeicher", "%", Limits{WarningHigh: new(70.0), AlarmHigh: new(90.0)}),
		measurement(watch.ClockOffset, "GA-Knoten Uhrabweichung", "s", Limits{WarningLow: new(-10.0), WarningHigh: new(10.0)}),
	}
}

// HandToNode changes a draft so that a node runs the site, and gives it points to watch itself in if it has none.
func (d *Document) HandToNode() {
	d.Node = true
	watch, points := watchPoints()
	known := d.indexAddresses()
	if d.Link.Watch == (Watch{}) && !slices.ContainsFunc(points, func(p Point) bool { _, taken := known[p.Address]; return taken }) {
		d.Link.Watch, d.Points = watch, slices.Concat(d.Points, points)
	}
}

// TakeFromNode undoes HandToNode.
func (d *Document) TakeFromNode() {
	d.Node = false
	if watch, points := watchPoints(); d.Link.Watch == watch {
		d.Link.Watch = Watch{}
		d.Points = slices.DeleteFunc(slices.Clone(d.Points), func(p Point) bool {
			return slices.ContainsFunc(points, func(w Point) bool { return w.Address == p.Address })
		})
	}
}

package engine

import (
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

var siteLost = record.Cause{Condition: record.ConditionSiteLost}

// deviceState is one device and whether it answers.
type deviceState struct {
	config *site.Device
	points []*pointState // by the driver's index
	presence
}

// presence is the part of a device that outlives a change of its configuration.
type presence struct {
	state   DeviceState
	since   point.Millis
	reason  string
	alarmed bool
}

// Lost takes the news that a device has stopped answering. It gives one alarm for all its points.
func (e *Engine) Lost(now point.Millis, deviceID, reason string) {
	e.begin(now)
	d := e.devices[deviceID]
	e.setPresence(d, DeviceAway, reason)
	for _, p := range d.points {
		e.turnStale(now, p)
	}
	e.settle(now)
}

func (e *Engine) setPresence(d *deviceState, state DeviceState, reason string) {
	if d.state == state {
		return
	}
	d.state, d.since, d.reason = state, e.now, reason
	e.version++
	e.setDeviceAlarm(d, state == DeviceAway)
	e.watchSite()
	for _, p := range d.points {
		p.renewWish() // the device may have restarted meanwhile
	}
}

func (e *Engine) setDeviceAlarm(d *deviceState, lost bool) {
	if d.alarmed == lost {
		return
	}
	d.alarmed = lost
	alarm := record.Alarm{
		Cause: record.Cause{Device: d.config.ID, Condition: record.ConditionDeviceLost},
		Time:  e.now, Facts: record.Facts{Subject: d.config.ID, Detail: d.reason},
	}
	if lost {
		alarm.Severity = record.SeverityAlarm
		alarm.Handling = record.Handling{Plant: e.plantOf(d), SuppressedBy: []record.Cause{siteLost}}.Complete(alarm.Severity)
	}
	e.effects.Alarms = append(e.effects.Alarms, alarm)
}

// plantOf returns the plant that all of a device's points belong to, or "".
func (e *Engine) plantOf(d *deviceState) (plant string) {
	for i, p := range d.points {
		if own := e.site.PlantOf(p.config); i == 0 {
			plant = own
		} else if own != plant {
			return ""
		}
	}
	return plant
}

// watchSite gives one alarm for a site whose devices are all away, if it has several.
func (e *Engine) watchSite() {
	polled, away := 0, 0
	for _, d := range e.devices {
		if len(d.points) > 0 {
			polled++
		}
		if d.alarmed {
			away++
		}
	}
	if lost := polled > 1 && away == polled; lost != e.siteLost {
		e.siteLost = lost
		alarm := record.Alarm{Cause: siteLost, Time: e.now, Facts: record.Facts{Subject: e.site.Title()}}
		if lost {
			alarm.Severity, alarm.Handling = record.SeverityAlarm, record.Handling{}.Complete(record.SeverityAlarm)
		}
		e.effects.Alarms = append(e.effects.Alarms, alarm)
	}
}

package engine

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Reclaim puts right what is on record after another engine's records have come in between, as those of a node
// that has run the site until it heard that it should not. standing are the alarms that are on record now.
func (e *Engine) Reclaim(now point.Millis, standing []record.Alarm) {
	e.begin(now)
	for _, p := range e.points {
		p.alarming = alarming{}
		if !p.fed && !p.followsReadings && p.stored.Time != 0 {
			p.stored.Status |= point.Stale // the other has opened a gap as it stopped
		}
		if p.last.Nominal != nil || p.override != nil {
			e.saveSetting(p)
		}
	}
	for _, p := range e.programs {
		if p.state.Since != 0 {
			e.effects.Programs = append(e.effects.Programs, p.state)
		}
	}
	for _, d := range e.devices {
		d.alarmed = false
	}
	e.siteLost = false
	for _, alarm := range standing {
		program := slices.IndexFunc(e.programs, func(p *programState) bool { return programCause(p.ID) == alarm.Cause })
		if program >= 0 && e.programs[program].failure == "" || program < 0 && !e.resume(alarm) {
			e.effects.Alarms = append(e.effects.Alarms, record.Alarm{Cause: alarm.Cause, Time: now})
		}
	}
	for i := range e.site.Devices {
		if d := e.devices[e.site.Devices[i].ID]; d.state != DeviceConnecting {
			e.setDeviceAlarm(d, d.state == DeviceAway)
		}
	}
	e.reassess()
	e.settle(now)
}

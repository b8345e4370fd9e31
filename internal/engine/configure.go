package engine

import (
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// staleMargin is added to three polls and timeouts to give the time after which a silent point turns
// stale. It leaves room for the turns of the device's neighbours on a slow line.
const staleMargin = 10 * time.Second

// Past is what is known of a site from before its engine starts.
type Past struct {
	Latest   map[point.Key]point.Sample
	Nominals map[string]float64 // by address
	Standing []record.Alarm
	AliveAt  point.Millis // when the site is last known to have run
}

// Configure puts a new document in force. Points that still mean the same keep their values, and
// their alarms are held against the new limits. Alarms whose point or device is gone are cleared.
func (e *Engine) Configure(now point.Millis, config Config) {
	oldPoints, oldDevices := e.points, e.devices
	e.build(now, config)
	for _, old := range oldPoints {
		p := e.byAddress[old.config.Address]
		if p != nil && sameMeaning(old.config, p.config) {
			p.memory = old.memory
			continue
		}
		if old.device != nil {
			e.storeGap(now, old)
		}
		e.keepTriggers(now, old, 0)
	}
	for _, id := range slices.Sorted(maps.Keys(oldDevices)) {
		if d := e.devices[id]; d != nil && len(d.points) > 0 {
			d.presence = oldDevices[id].presence
		} else {
			e.setDeviceAlarm(now, oldDevices[id], false)
		}
	}
	e.reassess(now)
}

// sameMeaning reports whether a value read under one configuration still holds under the other.
func sameMeaning(a, b *site.Point) bool {
	return a.Kind == b.Kind && a.Device == b.Device && a.Source == b.Source &&
		(a.Internal() || slices.Equal(a.Scale, b.Scale)) && len(a.StateTexts()) <= len(b.StateTexts())
}

// build sets up the points and devices of a document, none of them heard from yet.
func (e *Engine) build(now point.Millis, config Config) {
	doc := config.Site
	e.site, e.timers = doc, nil
	e.points = make([]*pointState, len(doc.Points))
	e.byAddress = make(map[string]*pointState, len(doc.Points))
	e.versions = make([]uint64, len(doc.Points))
	states := make([]pointState, len(doc.Points))
	for i := range doc.Points {
		c := &doc.Points[i]
		states[i] = pointState{config: c, index: i, key: config.Keys[i], scale: point.NewScale(c.Scale), staleAfter: c.StaleAfter.Std(), memory: newMemory()}
		states[i].alarmStates, _ = c.AlarmStates()
		e.points[i], e.byAddress[c.Address] = &states[i], &states[i]
	}
	for _, p := range e.points {
		p.local, p.lock = e.byAddress[p.config.Local], e.byAddress[p.config.Lock]
		for _, guard := range []*pointState{p.local, p.lock} {
			if guard != nil {
				guard.guarded = append(guard.guarded, p)
			}
		}
	}
	e.devices = make(map[string]*deviceState, len(doc.Devices))
	for _, binding := range doc.Bindings() {
		d := &deviceState{config: binding.Device, presence: presence{state: DeviceConnecting, since: now}}
		for deviceIndex, i := range binding.Points {
			p := e.points[i]
			p.device, p.deviceIndex = d, deviceIndex
			if p.staleAfter == 0 {
				p.staleAfter = 3*(binding.Config.Poll+binding.Config.Timeout) + staleMargin
			}
			d.points = append(d.points, p)
		}
		e.devices[binding.Device.ID] = d
	}
}

// restore takes over the values and alarms from before a restart.
func (e *Engine) restore(now point.Millis, past Past) {
	for _, p := range e.points {
		if nominal, ok := past.Nominals[p.config.Address]; ok && p.config.Kind.TakesCommands() {
			p.nominal = nominal
		}
		latest, ok := past.Latest[p.key]
		if !ok || p.config.Kind.HasStates() && latest.HasValue() && p.config.StateText(latest.Value) == "" {
			continue
		}
		p.current, p.stored = latest, latest
		// Only a reading's own rl, tl and f2 are its source's; the engine's are worked out again.
		p.reported = latest.Status & sourceBits
		if p.local != nil || p.lock != nil {
			p.reported &^= point.Local | point.Locked
		}
		if p.alarmStates != nil {
			p.reported &^= point.PlantFault
		}
		if p.device != nil {
			e.turnStale(min(past.AliveAt, now), p)
		}
	}
	for _, alarm := range past.Standing {
		if p := e.byAddress[alarm.Point]; p != nil {
			p.resume(alarm)
		} else if d := e.devices[alarm.Device]; d != nil && len(d.points) > 0 {
			d.alarmed = true
		} else {
			e.effects.Alarms = append(e.effects.Alarms, record.Alarm{Cause: alarm.Cause, Time: now})
		}
	}
	e.reassess(now)
}

// reassess holds every point's last value against the configuration in force.
func (e *Engine) reassess(now point.Millis) {
	e.version++
	for _, p := range e.points {
		if p.device != nil && p.device.state == DeviceAway {
			e.turnStale(now, p)
		}
		e.keepTriggers(now, p, p.possible())
		s := &p.current
		if s.Time != 0 && !s.Status.Has(point.Stale) {
			s.Status = p.reported | s.Status&point.Events
			s.Status |= p.derivedBits(*s)
			e.watch(now, now, p)
		}
		s.Status = s.Status&^(point.Local|point.Locked) | p.reported&(point.Local|point.Locked) | p.guardBits()
		e.touch(p)
		e.schedule(p)
	}
}

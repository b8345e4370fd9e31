package engine

import (
	"fmt"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// followMeter notes which meter a counter's reading comes from. The first reading of another one is stored like
// that of a counter that was set, so that the step between the two registers is not taken for consumption.
func (e *Engine) followMeter(p *pointState, s point.Sample, serial string) {
	if p.config.Kind != point.Counter {
		return
	}
	known := p.knownMeter()
	switch {
	case !s.Good():
		// History is about to lose the last reading, and the next may be another meter's.
		if known.Serial != "" && p.heard.HasValue() && !p.heard.Status.Has(point.SensorFault) {
			p.meter = &record.Meter{Serial: known.Serial, Last: new(p.heard.Value)}
		}
	case serial == "":
	case known.Serial != "" && known.Serial != serial:
		if p.oldEnd = known.Last; known.Last == nil {
			p.oldEnd = record.Number(p.heard.Value)
		}
		e.announceExchange(p, s, known.Serial, serial)
		fallthrough
	default:
		p.meter = &record.Meter{Serial: serial}
	}
	if p.knownMeter() != known {
		e.saveSetting(p)
	}
}

func (s *setting) knownMeter() record.Meter {
	if s.meter == nil {
		return record.Meter{}
	}
	return *s.meter
}

// announceExchange leaves an alarm that is over at once, and so stays open until somebody has looked.
func (e *Engine) announceExchange(p *pointState, first point.Sample, oldSerial, newSerial string) {
	detail := fmt.Sprintf("meter %s was last read at %s, and meter %s first at %s",
		oldSerial, p.describe(valueOrNone(p.oldEnd)), newSerial, p.describe(first.Value))
	e.logf(first.Time, p, "%s", detail)
	cleared := record.Alarm{
		Cause: record.Cause{Point: p.config.Address, Condition: record.ConditionMeterExchanged},
		Time:  first.Time, Facts: record.Facts{Subject: p.config.Title(), Detail: detail},
	}
	raised := cleared
	raised.Severity = record.SeverityWarning
	raised.Handling = record.Handling{Class: record.ClassMaintenance, Plant: e.site.PlantOf(p.config)}.Complete(raised.Severity)
	e.effects.Alarms = append(e.effects.Alarms, raised, cleared)
}

package engine

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/site"
)

// hiddenBit is the bit of the reporting flag that hides a point.
const hiddenBit = 0x04

// infoEventBits has, for each kind, the status bits in the order of FND's info_event from its lowest bit.
var infoEventBits = map[point.Kind][8]point.Status{
	point.Signal:      {point.SensorFault, point.PlantFault, point.Changed, point.Triggered, 7: point.Local},
	point.Switch:      {point.SensorFault, point.PlantFault, point.Changed, point.Triggered, 6: point.Locked, point.Local},
	point.Measurement: {point.SensorFault, point.Warning, point.Alarm, point.Triggered, 6: point.High, point.Local},
	point.Setpoint:    {point.SensorFault, 3: point.Triggered, 6: point.Locked, point.Local},
	point.Counter:     {point.SensorFault, point.Overrange, point.Discontinuity, point.Triggered, 5: point.Abnormal, point.Severe, point.Local},
}

var reductions = []site.Reduce{"", site.ReduceMin, site.ReduceMax, site.ReduceMean}

// timeUnits are the lengths of FND's unit codes for time.
var timeUnits = map[uint8]time.Duration{12: time.Second, 13: time.Minute, 14: time.Hour, 15: 24 * time.Hour}

// syncCodes are FND's time codes that a sync time can be given in: its span, and its unit.
var syncCodes = map[uint8]struct{ every, unit time.Duration }{
	167: {24 * time.Hour, time.Hour}, 168: {24 * time.Hour, time.Minute}, 169: {time.Hour, time.Minute},
}

// timeCodes are the codes in which a program has chosen to read and write a point's times. They are no
// parameters of the point, and go back to their defaults with a restart.
type timeCodes struct{ cleared, raised, period, sync uint8 }

func (u timeCodes) withDefaults(c *site.Point) timeCodes {
	sync := uint8(167)
	if c.Parameters().Store.Sync.Std() == time.Hour {
		sync = 169
	}
	return timeCodes{cmp.Or(u.cleared, 12), cmp.Or(u.raised, 12), cmp.Or(u.period, 12), cmp.Or(u.sync, sync)}
}

func flag(set bool, bit int) int {
	if set {
		return bit
	}
	return 0
}

// readField returns a whole field of a point as FND has it.
func readField(doc *site.Document, p Point, name field.Name) script.Value {
	c := p.Config
	switch name {
	case field.SiteID:
		return script.Value{Text: doc.ID}
	case field.SiteName:
		return script.Value{Text: doc.Title()}
	case field.PointText:
		return script.Value{Text: c.Text}
	case field.StateText:
		return script.Value{Text: c.StateText(readNumber(p, field.Actual))}
	case field.UnitText:
		return script.Value{Text: c.Unit.Symbol}
	default:
		if octet, ok := readOctet(p, name); ok {
			return script.Value{Number: float64(octet)}
		}
		return script.Value{Number: readNumber(p, name)}
	}
}

func readOctet(p Point, name field.Name) (octet int, ok bool) {
	c, set := p.Config, p.Config.SharedParameters()
	switch units := p.units.withDefaults(c); name {
	case field.Mask:
		return int(set.Mask) | set.Access.Priority<<4 | slices.Index(site.AccessModes(), cmp.Or(set.Access.Mode, site.CentreFirst))<<6, true
	case field.InfoEvent:
		return int(InfoEvent(c.Kind, p.Status)), true
	case field.UpdateControl:
		parameters := []string{"alarm_low", "warning_low", "warning_high", "alarm_high"}
		if c.Kind == point.Counter {
			parameters = []string{"actual", "warning_high", "alarm_high"}
		}
		for i, parameter := range parameters {
			octet |= flag(slices.Contains(c.ReadOnly(), parameter), 1<<i)
		}
		return octet, true
	case field.ReportFlag:
		return max(0, slices.Index(site.Reports(), set.Report)) | flag(set.Hidden, hiddenBit), true
	case field.LogFlag:
		return set.Log.Events | flag(set.Log.Actual, 1<<2) | flag(set.Log.Codes, 1<<4) | flag(set.Log.Nominal, 1<<5) | flag(set.Log.Limits, 1<<6), true
	default:
		octet, ok = map[field.Name]int{
			field.StateCode: c.States.FNDCode(), field.UnitCode: c.Unit.FNDCode(), field.Fixed: 1, field.PointType: int(c.Kind), field.PointSubtype: 0,
			field.ClearedUnit: int(units.cleared), field.RaisedUnit: int(units.raised), field.PeriodUnit: int(units.period), field.SyncCode: int(units.sync),
			field.MaxFlickers: set.Flicker.MaxCount, field.KeepProcessing: flag(set.Flicker.KeepProcessing, 1),
			field.Reduce: slices.Index(reductions, set.Store.Reduce),
		}[name]
		return octet, ok
	}
}

func readNumber(p Point, name field.Name) float64 {
	set, units := p.Config.SharedParameters(), p.units.withDefaults(p.Config)
	in := func(d document.Duration, unit time.Duration) float64 { return float64(d) / float64(unit) }
	switch name {
	case field.Actual:
		if p.Good() {
			return p.Value
		}
	case field.Nominal:
		return valueOrNone(p.Setting.Nominal)
	case field.LastSave:
		return p.lastSave
	case field.AlarmLow, field.WarningLow, field.WarningHigh, field.AlarmHigh:
		limits := set.Limits
		return valueOrNone(*limitOf(&limits, name))
	case field.MinCleared:
		return in(set.Flicker.MinCleared, timeUnits[units.cleared])
	case field.MinRaised:
		return in(set.Flicker.MinRaised, timeUnits[units.raised])
	case field.MinPeriod:
		return in(set.Flicker.MinPeriod, timeUnits[units.period])
	case field.Cycle:
		return in(set.Store.Cycle, time.Minute)
	case field.Query:
		return in(document.Duration(p.poll), time.Minute)
	case field.Deadband:
		return cmp.Or(set.Store.Deadband, 0-set.Store.DeadbandPercent)
	case field.SyncTime:
		if set.Store.Sync == 0 {
			return -1
		}
		return in(set.Store.SyncOffset, syncCodes[units.sync].unit)
	case field.Scale0, field.Scale1, field.Scale2:
		return coefficients(set.Scale)[name[1]-'0']
	default:
	}
	return math.NaN()
}

func limitOf(l *site.Limits, name field.Name) **float64 {
	return map[field.Name]**float64{
		field.AlarmLow: &l.AlarmLow, field.WarningLow: &l.WarningLow, field.WarningHigh: &l.WarningHigh, field.AlarmHigh: &l.AlarmHigh,
	}[name]
}

// coefficients returns a copy of a scale that has at least FND's three.
func coefficients(scale []float64) []float64 {
	if scale == nil {
		return []float64{0, 1, 0}
	}
	return append(slices.Clone(scale), make([]float64, max(0, 3-len(scale)))...)
}

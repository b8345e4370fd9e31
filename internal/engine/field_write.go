package engine

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// longestTime is the longest that a program can write to a field.
const longestTime = 366 * 24 * time.Hour

// writeField carries out a program's write to a whole field.
func (e *Engine) writeField(actor string, p *pointState, name field.Name, value float64, bits uint8) error {
	if f, _ := field.Lookup(string(name)); !p.config.AsTarget().CanWrite(f) {
		return fmt.Errorf("%s.%s cannot be written", p.config.Address, name)
	}
	switch {
	case name == field.Nominal || name == field.Actual && p.config.Kind.TakesCommands():
		if refusal, detail := p.checkValue(Request{Action: record.ActionProgram, Number: value}, value); refusal != "" {
			return errors.New(p.config.Address + ": " + detail)
		}
		e.want(p, wish{program: actor, value: value, always: true})
	case name == field.Actual && p.counting != nil:
		e.setCount(p, max(0, value))
	case name == field.Actual:
		if !p.rules.Hidden {
			e.setInternal(p, value)
		}
	default:
		changed, parameters, units := *p.config, *p.rules.Parameters, p.units.withDefaults(p.config)
		if old, isOctet := readOctet(p.view(), name); isOctet {
			value = float64(old&^int(bits) | int(value)&int(bits))
		}
		if err := setField(&parameters, &units, p.view(), name, value); err != nil {
			return fmt.Errorf("%s.%s: %w", changed.Address, name, err)
		}
		changed.SetParameters(parameters)
		if err := e.site.CheckChange(p.config, &changed, e.addresses); err != nil {
			return fmt.Errorf("%s: %w", changed.Address, err)
		}
		p.units = units
		e.adjust(p, &changed, actor)
	}
	return nil
}

// setField changes parameters as writing to a field does. Old is the point before.
func setField(c *site.Parameters, units *timeCodes, old Point, name field.Name, value float64) error {
	isLimit := limitOf(&c.Limits, name) != nil
	if !isLimit && math.IsNaN(value) {
		return errors.New("it cannot be UNDEF")
	}
	switch octet := int(value); name {
	case field.Mask:
		c.Mask, c.Access = site.Mask(octet&3), site.Access{}
		if old.Config.TakesCommands() {
			c.Access.Priority = octet >> 4 & 3
			if mode := site.AccessModes()[octet>>6]; mode != site.CentreFirst || old.Config.Parameters().Access.Mode != "" {
				c.Access.Mode = mode
			}
		}
	case field.ReportFlag:
		if c.Hidden = octet&hiddenBit != 0; octet&3 != 0 || c.Report != "" {
			c.Report = site.Reports()[octet&3]
		}
	case field.LogFlag:
		c.Log = site.Log{Events: octet & 3, Actual: octet&(1<<2) != 0, Codes: octet&(1<<4) != 0, Nominal: octet&(1<<5) != 0, Limits: octet&(1<<6) != 0}
	case field.MaxFlickers:
		c.Flicker.MaxCount = octet
	case field.KeepProcessing:
		c.Flicker.KeepProcessing = octet != 0
	case field.Deadband:
		c.Store.Deadband, c.Store.DeadbandPercent = max(value, 0), max(-value, 0)
	case field.Reduce:
		if octet >= len(reductions) {
			return errors.New("it is 0 to 3")
		}
		c.Store.Reduce = reductions[octet]
	case field.Scale0, field.Scale1, field.Scale2:
		if scale := coefficients(c.Scale); scale[name[1]-'0'] != value {
			scale[name[1]-'0'], c.Scale = value, scale
		}
	default:
		if !isLimit {
			return setTime(c, units, old, name, value)
		}
		*limitOf(&c.Limits, name) = record.Number(value)
	}
	return nil
}

// setTime writes a time or its unit. A new unit keeps the number, as it does in FND.
func setTime(c *site.Parameters, units *timeCodes, old Point, name field.Name, value float64) (err error) {
	span := func(number float64, unit time.Duration) document.Duration {
		if unit == 0 || number*float64(unit) > float64(longestTime) {
			err = errors.New("the unit is unknown here, or the time is longer than a year")
			return 0
		}
		return document.Duration(time.Duration(max(number, 0) * float64(unit)).Round(time.Millisecond))
	}
	for _, t := range []struct {
		unitField, field field.Name
		code             *uint8
		into             *document.Duration
	}{
		{field.ClearedUnit, field.MinCleared, &units.cleared, &c.Flicker.MinCleared},
		{field.RaisedUnit, field.MinRaised, &units.raised, &c.Flicker.MinRaised},
		{field.PeriodUnit, field.MinPeriod, &units.period, &c.Flicker.MinPeriod},
	} {
		if name == t.unitField {
			*t.code, name, value = uint8(value), t.field, readNumber(old, t.field)
		}
		if name == t.field {
			*t.into = span(value, timeUnits[*t.code])
		}
	}
	if name == field.SyncCode {
		units.sync, name, value = uint8(value), field.SyncTime, readNumber(old, field.SyncTime)
	}
	switch name {
	case field.Cycle:
		c.Store.Cycle = span(value, time.Minute)
	case field.Query:
		c.Query = span(value, time.Minute)
	case field.SyncTime:
		code := syncCodes[units.sync]
		if c.Store.Sync, c.Store.SyncOffset = document.Duration(code.every), span(value, code.unit); value < 0 {
			c.Store.Sync = 0
		}
	default:
	}
	return err
}

// adjust gives a point other parameters than its document has, or gives it those back. They last
// through a restart, until the document's own are changed.
func (e *Engine) adjust(p *pointState, changed *site.Point, actor string) {
	old, documented := p.config, &e.site.Points[p.index]
	if reflect.DeepEqual(old.Parameters(), changed.Parameters()) {
		return
	}
	p.tuning = &record.Tuning{Actor: actor, Documented: string(documented.Parameters().JSON()), Parameters: string(changed.Parameters().JSON())}
	if p.tuning.Documented == p.tuning.Parameters {
		p.tuning, changed = nil, documented
	}
	if p.device != nil && !slices.Equal(old.Parameters().Scale, changed.Parameters().Scale) {
		e.breakOff(p)
		p.heard.Value, p.heard.Status = point.NoValue(), 0
	}
	e.tune(p, changed)
	e.logParameters(old, p)
	e.retune(old, p)
	e.saveSetting(p)
	e.reassessPoint(p)
	e.pursue(p)
	e.effects.Rebind = e.effects.Rebind || old.Parameters().Query != changed.Parameters().Query
}

// Untune takes away the parameters that programs have given a point.
func (e *Engine) Untune(now point.Millis, address string) {
	e.begin(now)
	if p := e.point(address); p != nil {
		e.adjust(p, &e.site.Points[p.index], "")
		e.settle(now)
	}
}

// applyTuning gives a newly built point the parameters that a program gave it earlier, unless the
// document's have changed since.
func (e *Engine) applyTuning(p *pointState, tuning *record.Tuning) bool {
	changed := withTuning(p.config, tuning)
	if changed == nil || e.site.CheckChange(changed, changed, e.addresses) != nil {
		return false
	}
	e.tune(p, changed)
	return true
}

// Bindings returns what each device's driver needs, with the parameters that programs have changed.
func (e *Engine) Bindings() []site.Binding {
	bindings := e.site.Bindings()
	for _, b := range bindings {
		for i, index := range b.Points {
			b.Config.Points[i].Poll = e.points[index].rules.Query.Std()
		}
	}
	return bindings
}

package site

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
)

// The limits of meters.
const (
	maxFactors      = 1200 // a century of monthly calorific values
	maxVirtualParts = 1000 // with virtual parts unfolded
	maxVirtualDepth = 4
	maxTreeDepth    = 16
)

func (c pointChecker) checkMeter() {
	if c.Kind != point.Counter {
		return
	}
	c.checkRollover()
	checkChoice(c.report, c.path("meter.medium"), c.Meter.Medium, Media()...)
	c.checkLength(c.path("meter.unit"), c.Meter.Unit, maxUnit)
	c.checkDifferences()
	c.checkFactors()
	c.checkConversion()
	c.checkParent()
	c.checkVirtual()
}

func (c pointChecker) checkRollover() {
	proportional := len(c.Scale) == 0 || len(c.Scale) > 1 && c.Scale[0] == 0 && c.Scale[1] > 0 &&
		!slices.ContainsFunc(c.Scale[2:], func(a float64) bool { return a != 0 })
	switch {
	case c.Rollover.Modulus < 0:
		c.add("rollover", "a rollover cannot be negative", "write the reading at which the register starts from 0 again")
	case c.Rollover.Name != "" && !proportional:
		c.add("rollover", "a register's width needs a scale that is a plain factor", "write the reading at which the register starts from 0 again")
	}
}

func (c pointChecker) checkDifferences() {
	if c.Meter.Differences == 0 {
		return
	}
	c.checkSpan(c.path("meter.differences"), c.Meter.Differences.Std(), time.Second, 366*24*time.Hour)
	switch {
	case c.Rollover != Rollover{}:
		c.add("rollover", "differences do not roll over", "remove this key or meter.differences")
	case c.Calculate != nil:
		c.add("meter.differences", "a calculated counter sends no differences", "remove this key")
	case c.Store != Store{}:
		c.add("store", "every difference must be stored, or its consumption is lost", "remove this key")
	}
}

func (c pointChecker) checkFactors() {
	if len(c.Meter.Factors) > maxFactors {
		c.add("meter.factors", fmt.Sprintf("there are %d entries", len(c.Meter.Factors)), fmt.Sprintf("list at most %d", maxFactors))
		return
	}
	var previous point.Millis
	for i, entry := range c.Meter.Factors {
		key := document.Index("meter.factors", i)
		from, err := entry.start(c.doc.Zone())
		if err != nil {
			c.add(key+".from", err.Error(), "write a date such as 2026-01-01")
		} else if i > 0 && from <= previous {
			c.add(key+".from", "this entry does not begin after the one before it", "list the entries by date, one for each; only the first may have none")
		}
		previous = from
		empty := true
		for _, f := range entry.named() {
			if empty = empty && f.value == nil; f.value != nil && (*f.value < f.least || *f.value > f.most) {
				c.add(key+"."+f.key, fmt.Sprintf("%g is out of range", *f.value), fmt.Sprintf("write a number from %g to %g", f.least, f.most))
			}
		}
		if empty {
			c.add(key, "this entry has no factor", "add transformer, pulse, calorific_value, z or factor")
		}
	}
}

// checkConversion refuses a unit that the factors cannot lead to.
func (c pointChecker) checkConversion() {
	m := c.Meter
	calorific := slices.IndexFunc(m.Factors, func(f MeterFactors) bool { return f.CalorificValue != nil })
	z := slices.IndexFunc(m.Factors, func(f MeterFactors) bool { return f.Z != nil })
	// What converts the unit must hold from the first calorific value on.
	has := func(is func(MeterFactors) bool) bool { return slices.ContainsFunc(m.Factors[:calorific+1], is) }
	switch {
	case calorific != z:
		c.add("meter.factors", "calorific_value and z must begin in the same entry", "add the other; z is 1 behind a volume converter")
	case calorific >= 0 && !sameUnit(c.Unit.Symbol, "m³") && !has(func(f MeterFactors) bool { return f.Pulse != nil }):
		c.add("unit", "a calorific value converts m³, not "+document.Quote(c.Unit.Symbol), "write unit: m³, or add a pulse factor that gives m³")
	case calorific >= 0 && c.ConsumptionUnit() != "kWh" && !has(func(f MeterFactors) bool { return f.Factor != nil }):
		c.add("meter.unit", "a calorific value gives kWh", "remove this key, or add a factor")
	case len(m.Factors) == 0 && !sameUnit(c.ConsumptionUnit(), c.Unit.Symbol):
		c.add("meter.unit", "another unit needs a factor", "add meter.factors, such as [{factor: 0.001}] from Wh to kWh")
	}
}

func (c pointChecker) checkParent() {
	if c.Meter.Parent == "" {
		return
	}
	switch parent := c.meterAt("meter.parent", c.Meter.Parent); {
	case parent == nil:
	case parent.Meter().Virtual != nil:
		c.add("meter.parent", document.Quote(parent.Address)+" is virtual, and counts towards no total", "name a real meter")
	case c.Meter.Medium != parent.Meter().Medium:
		c.add("meter.medium", "this meter's medium is not that of its main meter "+document.Quote(parent.Address), "give both the same medium")
	case !sameUnit(c.ConsumptionUnit(), parent.ConsumptionUnit()):
		c.mixedUnits("meter.parent", parent, c.ConsumptionUnit())
	}
}

func (c pointChecker) checkVirtual() {
	v := c.Meter.Virtual
	if v == nil {
		return
	}
	switch {
	case !c.Fed() || c.Rollover != Rollover{} || c.Reversible || c.Meter.Differences != 0 || len(c.Scale) > 0:
		c.add("meter.virtual", "a virtual meter has no register of its own", "remove device, calculate, scale, rollover, reversible and differences")
	case len(v.Add) == 0:
		c.add("meter.virtual.add", "a virtual meter needs a meter to start from", "list at least one")
	case v.Share != nil && (*v.Share <= 0 || *v.Share > 1):
		c.add("meter.virtual.share", fmt.Sprintf("%g is no share", *v.Share), "write a number above 0 and up to 1, such as 0.3 for 30 %")
	}
	seen := map[string]bool{}
	for _, address := range v.Parts() {
		switch part := c.meterAt("meter.virtual", address); {
		case part == nil:
		case seen[address]:
			c.add("meter.virtual", document.Quote(address)+" is listed twice", "list each meter once")
		case !sameUnit(part.ConsumptionUnit(), c.Unit.Symbol):
			c.mixedUnits("meter.virtual", part, c.Unit.Symbol)
		}
		seen[address] = true
	}
}

// meterAt returns the counter that a key refers to. If there is none, it reports that and returns nil.
func (c pointChecker) meterAt(key, address string) *Point {
	other := c.pointAt(c.path(key), address)
	if other != nil && other.Kind != point.Counter {
		c.add(key, document.Quote(address)+" is no counter", "name a counter of this site")
		return nil
	}
	return other
}

func (c pointChecker) mixedUnits(key string, other *Point, unit string) {
	c.add(key, fmt.Sprintf("%s counts in %s, and this meter in %s", document.Quote(other.Address), document.Quote(other.ConsumptionUnit()), document.Quote(unit)),
		"give both the same unit, or convert one with meter.unit and meter.factors")
}

// checkMeterNesting refuses meters that contain themselves, or too many others.
func (c checker) checkMeterNesting() {
	c.checkNesting("meter.virtual", "virtual meters", maxVirtualDepth, func(m Meter) []string { return m.Virtual.Parts() })
	c.checkNesting("meter.parent", "main meters", maxTreeDepth, func(m Meter) []string {
		if m.Parent == "" {
			return nil
		}
		return []string{m.Parent}
	})
}

// checkNesting follows references from each meter, and reports the first mistake.
func (c checker) checkNesting(key, what string, maxDepth int, references func(Meter) []string) {
	var budget int
	var visit func(path []string) (problem, fix string)
	visit = func(path []string) (problem, fix string) {
		address := path[len(path)-1]
		i, known := c.addresses[address]
		switch budget--; {
		case !known:
			return "", ""
		case slices.Index(path, address) < len(path)-1:
			return fmt.Sprintf("the %s form a cycle: %s", what, strings.Join(path, " → ")), "take one of them out of it"
		case len(path) > maxDepth+1:
			return fmt.Sprintf("the %s are nested more than %d deep", what, maxDepth), "leave out a level"
		case budget < 0:
			return fmt.Sprintf("more than %d meters go into this one", maxVirtualParts), "use fewer"
		}
		for _, next := range references(c.doc.Points[i].Meter()) {
			if problem, fix = visit(append(path, next)); problem != "" {
				break
			}
		}
		return problem, fix
	}
	for i := range c.doc.Points {
		if p := &c.doc.Points[i]; references(p.Meter()) != nil {
			budget = maxVirtualParts + 1
			if problem, fix := visit([]string{p.Address}); problem != "" {
				c.report.Add(document.Field(document.Index("points", i), key), problem, fix)
				return
			}
		}
	}
}

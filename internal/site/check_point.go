package site

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
)

const (
	maxAddress   = 64
	maxUnit      = 32
	maxStates    = 256
	maxStateText = 64
)

func (c checker) checkPoints() {
	for i := 0; i < len(c.doc.Points) && !c.report.Full(); i++ {
		pc := c.forPoint(&c.doc.Points[i])
		pc.index, pc.prefix = i, document.Index("points", i)
		pc.checkAddress()
		pc.checkDevice()
		pc.checkLength(pc.path("text"), pc.Text, maxText)
		pc.checkLength(pc.path("unit"), pc.Unit.Symbol, maxUnit)
		if pc.Kind == 0 {
			pc.add("kind", "the kind is missing", "add one of "+strings.Join(point.KindNames(), ", "))
			continue
		}
		pc.checkParameters()
		pc.checkCalculation()
		pc.checkReferences()
		pc.checkMeter()
	}
}

type pointChecker struct {
	checker
	*Point
	*Parameters
	Meter  *Meter
	index  int
	prefix string // the point's path
}

func (c checker) forPoint(p *Point) pointChecker {
	return pointChecker{checker: c, Point: p, Parameters: p.SharedParameters(), Meter: &p.sharedDetails().Meter}
}

func (c pointChecker) path(key string) string { return document.Field(c.prefix, key) }

func (c pointChecker) add(key, message, fix string) { c.report.Add(c.path(key), message, fix) }

func (c pointChecker) checkAddress() {
	// An address is one segment of a URL, and * and ? are wildcards in queries.
	unfit := func(r rune) bool { return !unicode.IsPrint(r) || strings.ContainsRune(`/\*?`, r) }
	switch first := c.addresses[c.Address]; {
	case c.Address == "":
		c.add("address", "the address is missing", "add one, such as H01KES01TV")
	case strings.ContainsFunc(c.Address, unfit), strings.TrimSpace(c.Address) != c.Address, strings.Trim(c.Address, ".") == "":
		c.add("address", document.Quote(c.Address)+" cannot be an address", `leave out / \ * ? and spaces at its ends`)
	case first != c.index:
		c.add("address", fmt.Sprintf("points[%d] has the address %s too", first, document.Quote(c.Address)), "give each point its own")
	default:
		c.checkLength(c.path("address"), c.Address, maxAddress)
	}
}

func (c pointChecker) checkDevice() {
	_, known := c.devices[c.Device]
	switch {
	case c.Internal() && (c.Source != "" || c.Target != ""):
		c.add("device", "a point with a source or target needs a device", "name its device")
	case c.Internal():
	case !known:
		c.add("device", "there is no device "+document.Quote(c.Device), document.Suggest(c.Device, slices.Sorted(maps.Keys(c.devices))))
	}
}

// checkKeysOfKind refuses keys that would have no effect on this kind of point.
func (c pointChecker) checkKeysOfKind() {
	states, commands, counter := c.Kind.HasStates(), c.Kind.TakesCommands(), c.Kind == point.Counter
	for _, key := range []struct {
		name      string
		set, fits bool
	}{
		{"states", c.States.Texts != nil, states},
		{"alarm.states", len(c.Alarm.States) > 0, states},
		{"limits", c.Limits != Limits{}, !states},
		{"limits.warning_low", c.Limits.WarningLow != nil, !counter},
		{"limits.alarm_low", c.Limits.AlarmLow != nil, !counter},
		{"store.deadband", c.Store.Deadband != 0, !states},
		{"store.deadband_percent", c.Store.DeadbandPercent != 0, !states},
		{"store.large", c.Store.Large != 0, !states},
		{"store.additive", c.Store.Additive != 0, !states},
		{"store.reduce", c.Store.Reduce != "", !states && !counter},
		{"flicker", c.Flicker != Flicker{}, states},
		{"feedback", c.Feedback != Feedback{}, commands},
		{"access", c.Access != Access{}, c.TakesCommands()},
		{"target", c.Target != "", commands},
		{"lock", c.Lock != "", commands},
		{"range", c.Range != nil, c.Kind == point.Setpoint},
		{"rollover", c.Rollover != Rollover{}, counter},
		{"meter", !c.Meter.IsZero(), counter},
		{"reversible", c.Reversible, counter},
	} {
		if key.set && !key.fits {
			c.add(key.name, fmt.Sprintf("a %s cannot have this key", c.Kind), "remove it, or change the kind")
		}
	}
}

func (c pointChecker) checkStates() {
	texts := c.StateTexts()
	if texts == nil || c.report.Has(c.path("states")) {
		return
	}
	if len(texts) < 2 || len(texts) > maxStates {
		c.add("states", fmt.Sprintf("there are %d states", len(texts)), fmt.Sprintf("list 2 to %d", maxStates))
		return
	}
	for i, text := range texts {
		key := document.Index("states", i)
		if first, _ := c.StateIndex(text); text == "" || first != i {
			c.add(key, "the state "+document.Quote(text)+" is empty, padded or listed twice", "give each state a text of its own")
		}
		c.checkLength(c.path(key), text, maxStateText)
	}
	if _, unknown := c.AlarmStates(); unknown != nil {
		c.add("alarm.states", document.Quote(unknown[0])+" is not a state of this point", document.Suggest(unknown[0], texts))
	}
}

func (c pointChecker) checkReferences() {
	c.checkStateReference("local", c.Local)
	c.checkStateReference("lock", c.Lock)
	if c.Plant != "" && !slices.ContainsFunc(c.doc.Plants, func(p Plant) bool { return p.ID == c.Plant }) {
		c.add("plant", "there is no plant "+document.Quote(c.Plant), "add it under plants")
	}
	for i, name := range c.ReadOnly() {
		checkChoice(c.report, c.path(document.Index("read_only", i)), name, "actual", "alarm_low", "warning_low", "warning_high", "alarm_high")
	}
}

func (c pointChecker) checkStateReference(key, address string) {
	if address == "" {
		return
	}
	if other := c.pointAt(c.path(key), address); other != nil && (address == c.Address || !other.Kind.HasStates()) {
		c.add(key, document.Quote(address)+" cannot tell this", "name another signal or switch of this site")
	}
}

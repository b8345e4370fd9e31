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
	maxAddress      = 64
	maxUnit         = 32
	maxStates       = 256
	maxStateText    = 64
	maxCoefficients = 6
)

func (c checker) checkPoints(devices map[string]int) {
	addresses := make(map[string]int, len(c.doc.Points))
	for i := range slices.Backward(c.doc.Points) {
		addresses[c.doc.Points[i].Address] = i
	}
	for i := range c.doc.Points {
		if c.report.Full() {
			return
		}
		pc := pointChecker{checker: c, Point: &c.doc.Points[i], index: i, addresses: addresses}
		pc.checkAddress()
		pc.checkDevice(devices)
		pc.checkLength(pc.path("text"), pc.Text, maxText)
		pc.checkLength(pc.path("unit"), pc.Unit.Symbol, maxUnit)
		if pc.Kind == 0 {
			pc.add("kind", "the kind is missing", "add one of "+strings.Join(point.KindNames(), ", "))
			continue
		}
		pc.checkKeysOfKind()
		pc.checkStates()
		pc.checkScale()
		pc.checkLimits()
		pc.checkStore()
		pc.checkCommands()
	}
}

type pointChecker struct {
	checker
	*Point
	index     int
	addresses map[string]int // the first point with each address
}

func (c pointChecker) path(key string) string {
	return document.Field(document.Index("points", c.index), key)
}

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

func (c pointChecker) checkDevice(devices map[string]int) {
	i, known := devices[c.Device]
	switch {
	case c.Internal() && (c.Source != "" || c.Target != ""):
		c.add("device", "a point with a source or target needs a device", "name its device")
	case c.Internal():
	case !known:
		c.add("device", "there is no device "+document.Quote(c.Device), document.Suggest(c.Device, slices.Sorted(maps.Keys(devices))))
	case c.StaleAfter != 0 && c.StaleAfter.Std() <= c.doc.Devices[i].PollInterval():
		c.add("stale_after", "the point would turn stale between two polls", "write a time longer than its device's poll")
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
		{"target", c.Target != "", commands},
		{"lock", c.Lock != "", commands},
		{"range", c.Range != nil, c.Kind == point.Setpoint},
		{"rollover", c.Rollover != 0, counter},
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

func (c pointChecker) checkScale() {
	switch {
	case c.Scale == nil || c.report.Has(c.path("scale[0]")) || c.report.Has(c.path("scale[1]")):
	case len(c.Scale) < 2 || len(c.Scale) > maxCoefficients:
		c.add("scale", fmt.Sprintf("a scale has 2 to %d coefficients", maxCoefficients), "write [offset, factor], such as [0, 0.1]")
	case !slices.ContainsFunc(c.Scale[1:], func(a float64) bool { return a != 0 }):
		c.add("scale", "this scale gives the same value for every reading", "write [offset, factor], such as [0, 0.1]")
	case c.Kind.TakesCommands() && !point.NewScale(c.Scale).Linear():
		c.add("scale", "a command cannot be converted back through a curve", "use [offset, factor] only")
	}
}

func (c pointChecker) checkLimits() {
	var belowName string
	var below *float64
	for _, limit := range []struct {
		name  string
		value *float64
	}{
		{"alarm_low", c.Limits.AlarmLow}, {"warning_low", c.Limits.WarningLow},
		{"warning_high", c.Limits.WarningHigh}, {"alarm_high", c.Limits.AlarmHigh},
	} {
		if limit.value == nil {
			continue
		}
		if below != nil && *limit.value < *below {
			c.add("limits."+limit.name, fmt.Sprintf("%s (%g) is below %s (%g)", limit.name, *limit.value, belowName, *below),
				"keep the order alarm_low, warning_low, warning_high, alarm_high")
		}
		belowName, below = limit.name, limit.value
	}
}

func (c pointChecker) checkStore() {
	if c.Store.Deadband < 0 {
		c.add("store.deadband", "a deadband cannot be negative", "remove the minus sign")
	}
	if c.Rollover < 0 {
		c.add("rollover", "a rollover cannot be negative", "write the reading at which the register starts from 0 again")
	}
}

func (c pointChecker) checkCommands() {
	if c.Range != nil && (len(c.Range) != 2 || c.Range[0] > c.Range[1]) {
		c.add("range", "a range is two numbers, the lesser first", "write it like [5, 28]")
	}
	c.checkStateReference("local", c.Local)
	c.checkStateReference("lock", c.Lock)
}

func (c pointChecker) checkStateReference(key, address string) {
	i, known := c.addresses[address]
	switch {
	case address == "":
	case !known:
		c.add(key, "there is no point "+document.Quote(address), "name a signal of this site")
	case i == c.index || !c.doc.Points[i].Kind.HasStates():
		c.add(key, document.Quote(address)+" cannot tell this", "name another signal or switch of this site")
	}
}

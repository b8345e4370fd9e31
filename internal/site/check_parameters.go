package site

import (
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	maxCoefficients = 6
	maxInstruction  = 2000
	maxFlickers     = 255
	day             = 24 * time.Hour
)

func (c pointChecker) checkParameters() {
	c.checkKeysOfKind()
	c.checkStates()
	c.checkNumbers()
	c.checkScale()
	c.checkPolling()
	c.checkLimits()
	c.checkAlarm()
	c.checkStore()
	c.checkFlicker()
	c.checkCommands()
	c.checkCarried()
	checkChoice(c.report, c.path("report"), c.Report, Reports()...)
	if c.Calculate.Counts() != "" && (c.Hidden || c.Mask != 0) {
		c.add("mask", "run hours and starts are kept in their history, so they cannot be masked or hidden", "mask the point that they count")
	}
}

func (c pointChecker) checkNumbers() {
	for _, n := range []struct {
		key   string
		value float64
	}{
		{"limits.hysteresis", c.Limits.Hysteresis}, {"feedback.tolerance", c.Feedback.Tolerance},
		{"store.deadband", c.Store.Deadband}, {"store.deadband_percent", c.Store.DeadbandPercent},
		{"store.large", c.Store.Large}, {"store.additive", c.Store.Additive},
	} {
		if n.value < 0 {
			c.add(n.key, "this cannot be negative", "remove the minus sign")
		}
	}
	for _, n := range []struct {
		key         string
		value, most int
	}{
		{"mask", int(c.Mask), int(MaskAll)}, {"log.events", c.Log.Events, 3},
		{"access.priority", c.Access.Priority, MaxPriority}, {"flicker.max_count", c.Flicker.MaxCount, maxFlickers},
	} {
		if n.value < 0 || n.value > n.most {
			c.add(n.key, fmt.Sprintf("%d is out of range", n.value), fmt.Sprintf("write a number from 0 to %d", n.most))
		}
	}
}

func (c pointChecker) checkScale() {
	switch {
	case c.Scale == nil || c.report.Has(c.path("scale[0]")) || c.report.Has(c.path("scale[1]")):
	case len(c.Scale) < 2 || len(c.Scale) > maxCoefficients:
		c.add("scale", fmt.Sprintf("a scale has 2 to %d coefficients", maxCoefficients), "write [offset, factor], such as [0, 0.1]")
	case !slices.ContainsFunc(c.Scale[1:], func(a float64) bool { return a != 0 }):
		c.add("scale", "this scale gives the same value for every reading", "write [offset, factor], such as [0, 0.1]")
	case c.Kind.TakesCommands() && !c.Scaling().Linear():
		c.add("scale", "a command cannot be converted back through a curve", "use [offset, factor] only")
	case c.Calculate != nil:
		c.add("scale", "a calculated point has no scale", "put it in a formula")
	}
}

func (c pointChecker) checkPolling() {
	if c.Query != 0 && c.Internal() {
		c.add("query", "a point with no device is not polled", "remove it")
	} else if c.Query != 0 {
		c.checkSpan(c.path("query"), c.Query.Std(), minPoll, maxPoll)
	}
	if c.StaleAfter != 0 && c.Calculate != nil {
		c.add("stale_after", "a calculated point turns stale with its inputs", "remove it")
	} else if c.StaleAfter != 0 && c.StaleAfter.Std() <= c.doc.PollInterval(c.Point) {
		c.add("stale_after", "the point would turn stale between two polls", "write a time longer than its poll")
	}
}

func (c pointChecker) checkLimits() {
	var below Limit
	for i, limit := range c.Limits.All() {
		if limit.Value == nil {
			continue
		}
		switch firstUpper := i >= 2 && (below.Name == "alarm_low" || below.Name == "warning_low"); {
		case below.Value == nil:
		case *limit.Value < *below.Value:
			c.add("limits."+limit.Name, fmt.Sprintf("%s (%g) is below %s (%g)", limit.Name, *limit.Value, below.Name, *below.Value),
				"keep the order alarm_low, warning_low, warning_high, alarm_high")
		case firstUpper && c.Limits.Hysteresis > *limit.Value-*below.Value:
			c.add("limits.hysteresis", fmt.Sprintf("this is wider than the range from %s to %s", below.Name, limit.Name), "make it smaller")
		}
		below = limit
	}
}

func (c pointChecker) checkAlarm() {
	checkChoice(c.report, c.path("alarm.class"), c.Alarm.Class, record.Classes()...)
	checkChoice(c.report, c.path("alarm.priority"), c.Alarm.Priority, record.Priorities()...)
	if n := utf8.RuneCountInString(c.Alarm.Instruction); n > maxInstruction {
		c.add("alarm.instruction", fmt.Sprintf("this text has %d characters", n), fmt.Sprintf("shorten it to %d", maxInstruction))
	}
	switch name := c.Alarm.SuppressedBy; {
	case name == "" || c.doc.Device(name) != nil:
	case name == c.Address:
		c.add("alarm.suppressed_by", "an alarm cannot suppress itself", "name the point or device that is its cause")
	default:
		c.pointAt(c.path("alarm.suppressed_by"), name)
	}
}

func (c pointChecker) checkStore() {
	s := c.Store
	checkChoice(c.report, c.path("store.reduce"), s.Reduce, ReduceMin, ReduceMax, ReduceMean)
	dividesDay := func(d document.Duration) bool { return d.Std() >= time.Second && day%d.Std() == 0 }
	if s.Reduce != "" && !dividesDay(s.Cycle) {
		c.add("store.cycle", "to reduce, there must be a cycle that divides the day", "write one such as 15m")
	}
	if s.Sync != 0 && !dividesDay(s.Sync) {
		c.add("store.sync", s.Sync.String()+" does not divide the day", "write a time such as 15m, 1h or 24h")
	}
	if s.SyncOffset != 0 && s.SyncOffset >= s.Sync {
		c.add("store.sync_offset", "the offset must be less than sync", "for 06:00 each day, write sync: 24h and sync_offset: 6h")
	}
	if s.Sync != 0 && s.Reduce != "" {
		c.add("store.sync", "a reduced value is stored by the clock already", "remove sync or reduce")
	}
}

func (c pointChecker) checkFlicker() {
	if f := c.Flicker; f.MaxCount > 0 && f.MinRaised == 0 && f.MinCleared == 0 && f.MinPeriod == 0 {
		c.add("flicker", "nothing would count as a flicker", "add min_raised, min_cleared or min_period")
	}
}

func (c pointChecker) checkCommands() {
	if c.Range != nil && (len(c.Range) != 2 || c.Range[0] > c.Range[1]) {
		c.add("range", "a range is two numbers, the lesser first", "write it like [5, 28]")
	}
	checkChoice(c.report, c.path("access.mode"), c.Access.Mode, AccessModes()...)
	if c.Feedback != (Feedback{}) && c.Feedback.Wait == 0 {
		c.add("feedback.wait", "the wait is missing", "add how long the plant may take, such as 30s")
	}
	if c.Feedback.Point == "" {
		return
	}
	if other := c.pointAt(c.path("feedback.point"), c.Feedback.Point); other != nil && other.Kind.HasStates() != c.Kind.HasStates() {
		c.add("feedback.point", fmt.Sprintf("a %s cannot be the feedback of a %s", other.Kind, c.Kind), "name a point of a matching kind")
	}
}

package points

import (
	"context"
	"slices"
	"strconv"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
)

// shape is how a parameter is entered. parameter-fields.js has a reader and a writer for each.
type shape string

const (
	number   shape = "number"
	amount   shape = "amount" // a number from 0 up
	count    shape = "count"
	duration shape = "duration"
	numbers  shape = "numbers" // one for each option, whose value stands in for an empty one
	line     shape = "line"
	prose    shape = "prose"
	choice   shape = "choice" // the first option is the default
	level    shape = "level"  // a choice of numbers
	flag     shape = "flag"
	states   shape = "states"
)

// field is one parameter in the form.
type field struct {
	key         string // as in a site document, with a dot after its group
	shape       shape
	fits        bool // the point has this parameter
	label, hint string
	unit        string
	options     []option
}

type option struct{ value, text string }

func (f field) in(unit string) field { f.unit = unit; return f }

func (f field) of(options ...option) field { f.options = options; return f }

type group struct {
	id, title, hint string
	fields          []field
}

// form lays out the parameters of a point.
type form struct {
	*site.Point
	t func(id string) string
}

// groupsOf returns the parameters that a point has.
func groupsOf(ctx context.Context, p *site.Point) []group {
	f := form{p, func(id string) string { return locale.T(ctx, id) }}
	groups := []group{f.limits(), f.alarm(), f.commands(), f.flicker(), f.store(), f.reading(), f.muting(), f.log()}
	for i := range groups {
		groups[i].fields = slices.DeleteFunc(groups[i].fields, func(f field) bool { return !f.fits })
	}
	return slices.DeleteFunc(groups, func(g group) bool { return len(g.fields) == 0 })
}

func ask(key string, s shape, fits bool, label, hint string) field {
	return field{key: key, shape: s, fits: fits, label: label, hint: hint}
}

// levels numbers its texts from 0.
func levels(texts ...string) []option {
	options := make([]option, len(texts))
	for i, text := range texts {
		options[i] = option{strconv.Itoa(i), text}
	}
	return options
}

func (f form) limits() group {
	t, unit, upper := f.t, f.Unit.Symbol, !f.Kind.HasStates()
	lower := upper && f.Kind != point.Counter
	return group{"limits", t("group.limits"), t("group.limits.hint"), []field{
		ask("limits.alarm_low", number, lower, t("limit.alarm_low"), "").in(unit),
		ask("limits.warning_low", number, lower, t("limit.warning_low"), "").in(unit),
		ask("limits.warning_high", number, upper, t("limit.warning_high"), "").in(unit),
		ask("limits.alarm_high", number, upper, t("limit.alarm_high"), "").in(unit),
		ask("limits.hysteresis", amount, upper, t("field.hysteresis"), t("field.hysteresis.hint")).in(unit),
	}}
}

func (f form) alarm() group {
	t := f.t
	var stateOptions []option
	for _, state := range f.StateTexts() {
		stateOptions = append(stateOptions, option{state, state})
	}
	classes, priorities := []option{{"", t("field.class.default")}}, []option{{"", t("field.priority.default")}}
	for _, class := range record.Classes() {
		classes = append(classes, option{string(class), t("class." + string(class))})
	}
	for _, priority := range record.Priorities() {
		priorities = append(priorities, option{string(priority), t("priority." + string(priority))})
	}
	return group{"alarm", t("group.alarm"), t("group.alarm.hint"), []field{
		ask("alarm.states", states, f.Kind.HasStates(), t("field.states"), t("field.states.hint")).of(stateOptions...),
		ask("alarm.delay", duration, true, t("field.delay"), t("field.delay.hint")),
		ask("alarm.off_delay", duration, true, t("field.off_delay"), t("field.off_delay.hint")),
		ask("alarm.class", choice, true, t("journal.class"), t("field.class.hint")).of(classes...),
		ask("alarm.priority", choice, true, t("journal.priority"), t("field.priority.hint")).of(priorities...),
		ask("alarm.suppressed_by", line, true, t("field.suppressed_by"), t("field.suppressed_by.hint")),
		ask("alarm.instruction", prose, true, t("field.instruction"), t("field.instruction.hint")),
	}}
}

func (f form) commands() group {
	t, unit, supervised := f.t, f.Unit.Symbol, f.Kind.TakesCommands()
	return group{"commands", t("group.commands"), t("group.commands.hint"), []field{
		ask("range", numbers, f.Kind == point.Setpoint, t("field.range"), t("field.range.hint")).in(unit).
			of(option{"", t("span.from")}, option{"", t("span.to")}),
		ask("access.mode", choice, f.TakesCommands(), t("field.mode"), t("field.mode.hint")).of(
			option{string(site.CentreFirst), t("field.mode.centre_first")}, option{string(site.CentreOnly), t("field.mode.centre_only")},
			option{string(site.SiteFirst), t("field.mode.site_first")}, option{string(site.SiteOnly), t("field.mode.site_only")}),
		ask("access.priority", level, f.TakesCommands(), t("field.access"), t("field.access.hint")).
			of(levels(t("field.access.none"), "1 · "+t("role.operator"), "2 · "+t("role.engineer"), "3 · "+t("role.admin"))...),
		ask("feedback.wait", duration, supervised, t("field.wait"), t("field.wait.hint")),
		ask("feedback.point", line, supervised, t("field.feedback"), t("field.feedback.hint")),
		ask("feedback.tolerance", amount, supervised, t("field.tolerance"), t("field.tolerance.hint")).in(unit),
	}}
}

func (f form) flicker() group {
	t, fits := f.t, f.Kind.HasStates()
	return group{"flicker", t("group.flicker"), t("group.flicker.hint"), []field{
		ask("flicker.min_raised", duration, fits, t("field.min_raised"), t("field.min_raised.hint")),
		ask("flicker.min_cleared", duration, fits, t("field.min_cleared"), t("field.min_cleared.hint")),
		ask("flicker.min_period", duration, fits, t("field.min_period"), t("field.min_period.hint")),
		ask("flicker.max_count", count, fits, t("field.max_count"), t("field.max_count.hint")),
		ask("flicker.keep_processing", flag, fits, t("field.keep_processing"), t("field.keep_processing.hint")),
	}}
}

func (f form) store() group {
	t, unit, numeric := f.t, f.Unit.Symbol, !f.Kind.HasStates()
	return group{"store", t("group.store"), t("group.store.hint"), []field{
		ask("store.cycle", duration, true, t("field.cycle"), t("field.cycle.hint")),
		ask("store.reduce", choice, numeric && f.Kind != point.Counter, t("field.reduce"), t("field.reduce.hint")).of(
			option{"", t("field.reduce.none")}, option{string(site.ReduceMean), t("calculation.mean")},
			option{string(site.ReduceMin), t("calculation.min")}, option{string(site.ReduceMax), t("calculation.max")}),
		ask("store.deadband", amount, numeric, t("field.deadband"), t("field.deadband.hint")).in(unit),
		ask("store.deadband_percent", amount, numeric, t("field.deadband_percent"), t("field.deadband_percent.hint")).in("%"),
		ask("store.large", amount, numeric, t("field.large"), t("field.large.hint")).in(unit),
		ask("store.additive", amount, numeric, t("field.additive"), t("field.additive.hint")).in(unit),
		ask("store.sync", duration, true, t("field.sync"), t("field.sync.hint")),
		ask("store.sync_offset", duration, true, t("field.sync_offset"), t("field.sync_offset.hint")),
	}}
}

func (f form) reading() group {
	t, read := f.t, f.Calculate == nil
	terms := []option{{"0", t("field.scale.offset")}, {"1", t("field.scale.factor")}}
	if !f.Kind.TakesCommands() { // a command cannot be converted back through a curve
		terms = append(terms, option{"0", "× x²"}, option{"0", "× x³"}, option{"0", "× x⁴"}, option{"0", "× x⁵"})
	}
	return group{"reading", t("group.reading"), t("group.reading.hint"), []field{
		ask("query", duration, !f.Internal(), t("field.query"), t("field.query.hint")),
		ask("stale_after", duration, read, t("field.stale_after"), t("field.stale_after.hint")),
		ask("scale", numbers, read, t("field.scale"), t("field.scale.hint")).of(terms...),
	}}
}

func (f form) muting() group {
	t, fits := f.t, f.Calculate.Counts() == ""
	return group{"muting", t("group.muting"), t("group.muting.hint"), []field{
		ask("mask", level, fits, t("field.mask"), t("field.mask.hint")).
			of(levels(t("field.mask.none"), t("field.mask.values"), t("field.mask.plant_faults"), t("field.mask.all"))...),
		ask("hidden", flag, fits, t("mark.hidden"), t("field.hidden.hint")),
	}}
}

func (f form) log() group {
	t := f.t
	return group{"log", t("group.log"), t("group.log.hint"), []field{
		ask("report", choice, true, t("field.report"), t("field.report.hint")).of(
			option{string(site.ReportBuffered), t("field.report.buffered")}, option{string(site.ReportImmediate), t("field.report.immediate")},
			option{string(site.ReportDanger), t("field.report.danger")}, option{string(site.ReportIntrusion), t("field.report.intrusion")}),
		ask("log.events", level, true, t("field.events"), t("field.events.hint")).
			of(levels(t("field.events.none"), t("field.events.sensor"), t("field.events.plant"), t("field.events.states"))...),
		ask("log.actual", flag, true, t("field.log_actual"), ""),
		ask("log.nominal", flag, true, t("field.log_nominal"), ""),
		ask("log.limits", flag, true, t("field.log_limits"), ""),
		ask("log.codes", flag, true, t("field.log_codes"), ""),
	}}
}

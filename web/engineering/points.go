package engineering

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

type pointsView struct {
	Desk
	filter centre.PointFilter
	rows   []centre.Point
	paging ui.Paging
}

func (p pages) points(r *http.Request, d Desk) (templ.Component, error) {
	query := r.URL.Query()
	v := pointsView{Desk: d, filter: centre.PointFilter{Search: query.Get("q"), Device: query.Get("device")}}
	v.filter.Kind, _ = point.ParseKind(query.Get("kind")) // a word that is no kind selects all
	points, err := p.Centre.Points(r.Context(), d.ID, v.filter)
	v.rows, v.paging = ui.Paginate(points, query)
	return pointsPage(v), err
}

// filterQuery returns the filter of the rows shown as the API takes it.
func (v pointsView) filterQuery() string {
	query := url.Values{"q": {v.filter.Search}, "device": {v.filter.Device}}
	if v.filter.Kind != 0 {
		query.Set("kind", v.filter.Kind.String())
	}
	return query.Encode()
}

type pointView struct {
	Desk
	address string // empty for a new point
	cells   pointlist.Cells
}

// point is the form for the point in the query's address, or for a new one like that in its copy.
func (p pages) point(r *http.Request, d Desk) (templ.Component, error) {
	query := r.URL.Query()
	v := pointView{Desk: d, address: query.Get("address"), cells: pointlist.Cells{"kind": point.Measurement.String(), "device": query.Get("device")}}
	if model := cmp.Or(v.address, query.Get("copy")); model != "" {
		i := d.PointIndex(model)
		if i < 0 {
			return nil, fault.New(fault.NotFound, "site %s has no point %s", d.ID, document.Quote(model))
		}
		v.cells = pointlist.CellsOf(&d.Points[i], decimalMark(r.Context()))
	}
	return pointPage(v), nil
}

func decimalMark(ctx context.Context) tabular.Decimal {
	return tabular.Decimal(strings.Trim(locale.Decimal(ctx, 0, 1), "0"))
}

func csvStyle(ctx context.Context) string {
	if decimalMark(ctx) == tabular.DecimalComma {
		return "excel-de"
	}
	return "plain"
}

// fieldGroup is some of a point's keys.
type fieldGroup struct {
	title  string
	fields []field
}

// pointFields returns a field for every key of a point. Those of the last group go by their keys' names.
func (d Desk) pointFields(ctx context.Context) []fieldGroup {
	const withStates, numeric, analog = "signal switch", "measurement setpoint counter", "measurement setpoint"
	t := func(id string) string { return locale.T(ctx, id) }
	kinds, devices, media := []option{}, []option{{"", t("edit.no_device")}}, []option{{"", "–"}}
	for _, kind := range point.KindNames() {
		kinds = append(kinds, option{kind, locale.T(ctx, "kind."+kind)})
	}
	for _, device := range d.Devices {
		devices = append(devices, option{device.ID, device.ID})
	}
	for _, medium := range site.Media() {
		media = append(media, option{string(medium), locale.T(ctx, "medium."+string(medium))})
	}
	groups := []fieldGroup{
		{t("edit.identity"), []field{
			{name: "address", label: t("edit.address"), hint: t("edit.address.hint")},
			{name: "kind", label: t("point.kind"), options: kinds},
			{name: "text", label: t("edit.text")},
			{name: "unit", label: t("edit.unit"), kinds: numeric, list: "units", suggestions: []string{"°C", "K", "%", "bar", "Pa", "ppm", "kW", "kWh", "MWh", "m³", "m³/h", "h"}},
			{name: "states", label: t("edit.states"), hint: t("edit.states.hint"), kinds: withStates, placeholder: "AUS|EIN"},
			{name: "meter.medium", label: t("edit.medium"), kinds: "counter", options: media},
		}},
		{t("edit.origin"), []field{
			{name: "device", label: t("edit.device"), options: devices},
			{name: "source", label: t("edit.source")},
			{name: "target", label: t("edit.target"), hint: t("edit.target.hint"), kinds: "switch setpoint"},
			{name: "scale", label: t("edit.scale"), hint: t("edit.scale.hint"), kinds: numeric},
			{name: "rollover", label: t("edit.rollover"), hint: t("edit.rollover.hint"), kinds: "counter"},
			{name: "range", label: t("edit.range"), hint: t("edit.range.hint"), kinds: "setpoint"},
		}},
		{t("nav.alarms"), []field{
			{name: "limits.alarm_low", label: t("limit.alarm_low"), kinds: analog},
			{name: "limits.warning_low", label: t("limit.warning_low"), kinds: analog},
			{name: "limits.warning_high", label: t("limit.warning_high"), kinds: numeric},
			{name: "limits.alarm_high", label: t("limit.alarm_high"), kinds: numeric},
			{name: "alarm.states", label: t("edit.alarm_states"), hint: t("edit.alarm_states.hint"), kinds: withStates},
			{name: "alarm.delay", label: t("edit.alarm_delay"), hint: t("edit.span.hint")},
		}},
	}
	others := pointlist.Keys()
	for _, group := range groups {
		for _, f := range group.fields {
			others = slices.DeleteFunc(others, func(key string) bool { return key == f.name })
		}
	}
	rest := fieldGroup{title: t("edit.other_keys")}
	for _, key := range others {
		rest.fields = append(rest.fields, field{name: key, label: key})
	}
	return append(groups, rest)
}

// filled returns a group's fields with the point's values.
func (v pointView) filled(group fieldGroup) (fields []field) {
	for _, f := range group.fields {
		f.value, f.fixed = v.cells[f.name], f.name == "address" && v.address != ""
		fields = append(fields, f)
	}
	return fields
}

// limitsText shows the four limits in one cell.
func limitsText(cells pointlist.Cells) string {
	side := func(names ...string) string {
		var set []string
		for _, name := range names {
			if value := cells["limits."+name]; value != "" {
				set = append(set, value)
			}
		}
		return strings.Join(set, " · ")
	}
	if low, high := side("alarm_low", "warning_low"), side("warning_high", "alarm_high"); low+high != "" {
		return strings.TrimSpace(low + " … " + high)
	}
	return cells["alarm.states"]
}

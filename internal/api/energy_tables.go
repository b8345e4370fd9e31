package api

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// balanceRow is a month or a day of one medium. A table has no row of totals, which a sum over its
// column would count twice.
type balanceRow struct {
	energy.Kind
	energy.Part
}

func balanceRows(report energy.Report) (rows []balanceRow) {
	for _, balance := range report.Media {
		for _, part := range balance.Parts {
			rows = append(rows, balanceRow{balance.Kind, part})
		}
	}
	return rows
}

// figureColumns are a figure's value, and whether that is all of it.
func figureColumns[T any](heading string, of func(T) energy.Figure) []column[T] {
	return []column[T]{
		{heading, func(row T) tabular.Value { return numberCell(of(row).Value) }},
		{heading + "_complete", func(row T) tabular.Value { return boolCell(of(row).Complete) }},
	}
}

func comparisonColumns[T any](of func(T) energy.Comparison) []column[T] {
	return slices.Concat(
		figureColumns("consumption", func(row T) energy.Figure { return of(row).Now.Consumption }),
		figureColumns("year_before", func(row T) energy.Figure { return of(row).Before.Consumption }),
		[]column[T]{
			{"interpolated", func(row T) tabular.Value { return boolCell(of(row).Now.Interpolated) }},
			{"change_percent", func(row T) tabular.Value { return numberCell(of(row).Change.Percent) }},
			{"days_compared", func(row T) tabular.Value { return tabular.Number(float64(of(row).Change.Days)) }},
		},
		figureColumns("corrected", func(row T) energy.Figure { return of(row).Now.Corrected }),
		figureColumns("per_m2", func(row T) energy.Figure { return of(row).Now.PerM2 }),
		figureColumns("cost_eur", func(row T) energy.Figure { return of(row).Now.Cost }),
		figureColumns("co2_kg", func(row T) energy.Figure { return of(row).Now.CO2 }),
	)
}

var balanceColumns = append([]column[balanceRow]{
	{"from", func(r balanceRow) tabular.Value { return textCell(r.From.String()) }},
	{"medium", func(r balanceRow) tabular.Value { return textCell(r.Medium) }},
	{"unit", func(r balanceRow) tabular.Value { return textCell(r.Unit) }},
}, comparisonColumns(func(r balanceRow) energy.Comparison { return r.Comparison })...)

var standingColumns = append([]column[energy.Standing]{
	{"rank", func(s energy.Standing) tabular.Value {
		if s.Rank == 0 {
			return tabular.Value{}
		}
		return tabular.Number(float64(s.Rank))
	}},
	{"obstacle", func(s energy.Standing) tabular.Value { return textCell(s.Obstacle) }},
	{"site", func(s energy.Standing) tabular.Value { return textCell(s.Site) }},
	{"name", func(s energy.Standing) tabular.Value { return textCell(s.Name) }},
	{"area_m2", func(s energy.Standing) tabular.Value { return numberCell(s.Area) }},
	{"unit", func(s energy.Standing) tabular.Value { return textCell(s.Unit) }},
}, comparisonColumns(func(s energy.Standing) energy.Comparison { return s.Comparison })...)

var dayColumns = append([]column[energy.Day]{
	{"date", func(d energy.Day) tabular.Value { return textCell(d.Date.String()) }},
	{"temperature", func(d energy.Day) tabular.Value { return numberCell(d.Temperature) }},
	{"degree_days", func(d energy.Day) tabular.Value { return numberCell(d.DegreeDays) }},
	{"medium", func(d energy.Day) tabular.Value { return textCell(d.Medium) }},
	{"unit", func(d energy.Day) tabular.Value { return textCell(d.Unit) }},
	{"interpolated", func(d energy.Day) tabular.Value { return boolCell(d.Interpolated) }},
}, figureColumns("consumption", func(d energy.Day) energy.Figure { return d.Consumption })...)

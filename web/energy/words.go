package energy

import (
	"context"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
)

const noValue = "–"

// amount writes a number with at least three significant digits, and euros with their cents.
func amount(ctx context.Context, value float64, unit string) string {
	places := 0
	if unit == "€" {
		places = 2
	} else if size := math.Abs(value); size > 0 {
		places = min(max(2-int(math.Floor(math.Log10(size))), 0), 4)
	}
	return withUnit(locale.Decimal(ctx, value, places), unit)
}

func withUnit(number, unit string) string {
	if unit == "" {
		return number
	}
	return number + "\u00a0" + unit
}

// figureText marks a figure that lacks a part with an asterisk.
func figureText(ctx context.Context, f energy.Figure, unit string) string {
	switch {
	case f.Value == nil:
		return noValue
	case !f.Complete:
		return amount(ctx, *f.Value, unit) + "*"
	default:
		return amount(ctx, *f.Value, unit)
	}
}

func consumptionText(ctx context.Context, a energy.Amounts, unit string) string {
	if a.Interpolated && a.Consumption.Value != nil {
		return "≈\u00a0" + figureText(ctx, a.Consumption, unit)
	}
	return figureText(ctx, a.Consumption, unit)
}

func changeText(ctx context.Context, c energy.Change) string {
	if c.Percent == nil {
		return noValue
	}
	sign := "±"
	if *c.Percent >= 0.05 {
		sign = "+"
	} else if *c.Percent <= -0.05 {
		sign = "−"
	}
	return withUnit(sign+locale.Decimal(ctx, math.Abs(*c.Percent), 1), "%")
}

// partialChangeText marks a change that rests on only some of the days that have ended.
func partialChangeText(ctx context.Context, c energy.Change, of energy.Amounts) string {
	if c.Percent != nil && c.Days < of.Days {
		return changeText(ctx, c) + "*"
	}
	return changeText(ctx, c)
}

// changeNote says on what a comparison rests.
func changeNote(ctx context.Context, b energy.Balance) string {
	if b.Change.Days == 0 {
		return locale.T(ctx, "energy.not_compared")
	}
	return locale.T(ctx, "energy.compared", "Days", daysText(ctx, b.Change.Days, b),
		"Now", amount(ctx, b.Change.Now, ""), "Before", amount(ctx, b.Change.Before, b.Unit))
}

// daysText counts the days of one site, and gives those of several as a share of all.
func daysText(ctx context.Context, days int, b energy.Balance) string {
	if b.Sites > 1 {
		return locale.T(ctx, "energy.share_of_days", "Percent", strconv.Itoa(100*days/max(1, b.Now.Days)))
	}
	return locale.T(ctx, "energy.days_of", "Days", strconv.Itoa(days), "All", strconv.Itoa(b.Now.Days))
}

// gaps says what a balance's figures lack.
func gaps(ctx context.Context, b energy.Balance) (notes []string) {
	note := func(applies bool, text string) {
		if applies {
			notes = append(notes, text)
		}
	}
	lacks := func(f energy.Figure) bool {
		return b.Now.Consumption.Value != nil && (f.Value == nil || !f.Complete && b.Now.Consumption.Complete)
	}
	note(b.Now.KnownDays < b.Now.Days, locale.T(ctx, "energy.gap.readings", "Days", daysText(ctx, b.Now.KnownDays, b)))
	note(!usualUnit(b.Kind) && b.Medium != site.OtherMedium, locale.T(ctx, "energy.gap.unit"))
	note(b.Heats() && b.Now.KnownDays > 0 && lacks(b.Now.Corrected), locale.T(ctx, "energy.gap.weather"))
	note(lacks(b.Now.PerM2) && b.Now.Consumption.Complete, locale.T(ctx, "energy.gap.area"))
	note(lacks(b.Now.Cost) || lacks(b.Now.CO2), locale.T(ctx, "energy.gap.factors"))
	return notes
}

func usualUnit(k energy.Kind) bool {
	if k.Medium == site.Water {
		return k.Unit == "m³"
	}
	return k.Unit == "kWh"
}

func kindName(ctx context.Context, k energy.Kind) string {
	name := locale.T(ctx, "medium."+string(k.Medium))
	if usualUnit(k) || k.Unit == "" {
		return name
	}
	return name + " (" + k.Unit + ")"
}

func useName(ctx context.Context, use energy.Use) string {
	if use == energy.Heating {
		return locale.T(ctx, "energy.heating")
	}
	return locale.T(ctx, "medium."+string(use))
}

func monthName(ctx context.Context, month time.Month) string {
	return strings.Fields(locale.T(ctx, "energy.months"))[month-1]
}

func periodName(ctx context.Context, p energy.Period) string {
	if p.Month == 0 {
		return p.String()
	}
	return monthName(ctx, p.Month) + " " + strconv.Itoa(p.Year)
}

func dateText(ctx context.Context, day calendar.Date) string {
	year, month, n := day.Parts()
	return locale.T(ctx, "energy.date", "Day", strconv.Itoa(n), "Month", monthName(ctx, month), "Year", strconv.Itoa(year))
}

// partName names a month of a year, or a day of a month.
func partName(ctx context.Context, p energy.Period, part energy.Part) string {
	if _, month, _ := part.From.Parts(); p.Month == 0 {
		return monthName(ctx, month)
	}
	return dateText(ctx, part.From)
}

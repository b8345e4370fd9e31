package energy

import (
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/weather"
	"github.com/lzh-scada/lzh/web/locale"
)

// Charts are SVG whose coordinates are percentages, so they fit any width and print sharply.

// axis runs between round values.
type axis struct {
	ticks  []float64
	places int // of the ticks
}

// axisOver returns an axis of about so many steps that spans the values and zero.
func axisOver(values []float64, steps float64) axis {
	values = append(values, 0)
	least, most := slices.Min(values), slices.Max(values)
	if most-least < 1e-6 {
		most = least + steps
	}
	power := math.Pow(10, math.Floor(math.Log10((most-least)/steps)))
	factors := []float64{1, 2, 5, 10}
	apart := power * factors[max(0, slices.IndexFunc(factors, func(f float64) bool { return f*power*(1+1e-9) >= (most-least)/steps }))]
	a := axis{places: max(0, -int(math.Floor(math.Log10(apart)+1e-9)))}
	for n := math.Floor(least / apart); n <= math.Ceil(most/apart); n++ {
		a.ticks = append(a.ticks, n*apart)
	}
	return a
}

func (a axis) share(value float64) float64 {
	return (value - a.ticks[0]) / (a.ticks[len(a.ticks)-1] - a.ticks[0])
}
func (a axis) x(value float64) string { return percent(a.share(value)) }
func (a axis) y(value float64) string { return percent(1 - a.share(value)) }

// label writes a tick, with k or M once the axis is that long.
func (a axis) label(ctx context.Context, tick float64) string {
	switch apart := a.ticks[1] - a.ticks[0]; {
	case tick != 0 && apart >= 1e6:
		return withUnit(locale.Decimal(ctx, tick/1e6, 0), "M")
	case tick != 0 && apart >= 1e4:
		return withUnit(locale.Decimal(ctx, tick/1e3, 0), "k")
	default:
		return locale.Decimal(ctx, tick, a.places)
	}
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

// bars is a balance's parts, each beside the year before.
type bars struct {
	axis
	parts []energy.Part
}

func barsOf(parts []energy.Part) bars {
	var values []float64
	for _, part := range parts {
		for _, f := range []energy.Figure{part.Now.Consumption, part.Before.Consumption, part.Now.Corrected} {
			if f.Value != nil {
				values = append(values, *f.Value)
			}
		}
	}
	return bars{axisOver(values, 4), parts}
}

// across returns a position, counted in parts from the left.
func (b bars) across(parts float64) string { return percent(parts / float64(len(b.parts))) }
func (b bars) top(value float64) string    { return b.y(max(value, 0)) }
func (b bars) height(value float64) string { return percent(math.Abs(b.share(value) - b.share(0))) }

func (b bars) tick(ctx context.Context, p energy.Period, i int) string {
	_, month, day := b.parts[i].From.Parts()
	switch {
	case p.Month == 0:
		return string([]rune(monthName(ctx, month))[:3])
	case day == 1 || day%5 == 0:
		return strconv.Itoa(day)
	default:
		return ""
	}
}

// upTo returns a year's months of a kind, in which those after a month have only the year before.
func upTo(year energy.Report, kind energy.Kind, month energy.Period) (parts []energy.Part) {
	if i := slices.IndexFunc(year.Media, func(b energy.Balance) bool { return b.Kind == kind }); i >= 0 {
		parts = slices.Clone(year.Media[i].Parts)
	}
	for i := int(month.Month); i < len(parts); i++ {
		parts[i].Comparison = energy.Comparison{Before: parts[i].Before}
	}
	return parts
}

// scatter is days by their temperature and consumption.
type scatter struct {
	temperature, consumption axis
	line                     energy.Line
	fitted                   bool
	from, to                 float64 // the temperatures between which the line is drawn
	interpolated             int
}

func scatterOf(days []energy.Day) (s scatter) {
	var temperatures, values []float64
	s.from, s.to = math.Inf(1), math.Inf(-1)
	for _, day := range days {
		temperatures, values = append(temperatures, *day.Temperature), append(values, *day.Consumption.Value)
		if *day.Temperature < weather.HeatingLimit {
			s.from, s.to = min(s.from, *day.Temperature), max(s.to, *day.Temperature)
		}
		if day.Interpolated {
			s.interpolated++
		}
	}
	if s.line, s.fitted = energy.Signature(days); s.fitted {
		values = append(values, s.at(s.from))
	}
	s.temperature, s.consumption = axisOver(temperatures, 8), axisOver(values, 5)
	if floor := s.consumption.ticks[0]; s.fitted && s.at(s.to) < floor {
		s.to = (floor - s.line.Intercept) / s.line.Slope
	}
	return s
}

func weekend(day energy.Day) bool {
	return day.Date.Weekday() == time.Saturday || day.Date.Weekday() == time.Sunday
}

func (s scatter) at(temperature float64) float64 { return s.line.Intercept + s.line.Slope*temperature }

package mbus

import (
	"fmt"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// size says how many of its dimension's smallest unit a unit is: factor times ten to the exponent.
type size struct {
	dimension string
	factor    float64
	exponent  int
}

var sizes = func() map[string]size {
	all := map[string]size{
		"m³": {"volume", 1, 3}, "m3": {"volume", 1, 3}, "l": {"volume", 1, 0}, "kg": {"mass", 1, 0}, "t": {"mass", 1, 3},
		"m³/h": {"flow", 1, 3}, "m3/h": {"flow", 1, 3}, "l/h": {"flow", 1, 0}, "m³/min": {"flow", 60, 3}, "l/min": {"flow", 60, 0},
		"m³/s": {"flow", 3600, 3}, "l/s": {"flow", 3600, 0},
		"s": {"time", 1, 0}, "min": {"time", 60, 0}, "h": {"time", 3600, 0}, "d": {"time", 86400, 0},
		"bar": {"pressure", 1, 5}, "mbar": {"pressure", 1, 2},
	}
	for prefix, exponent := range map[string]int{"m": -3, "": 0, "k": 3, "M": 6, "G": 9} {
		for unit, s := range map[string]size{
			"J": {"energy", 1, 0}, "Wh": {"energy", 3600, 0}, "J/h": {"power", 1, 0}, "W": {"power", 3600, 0}, "Pa": {"pressure", 1, 0},
			"varh": {"reactive energy", 1, 0}, "var": {"reactive power", 1, 0}, "V": {"voltage", 1, 0}, "A": {"current", 1, 0},
		} {
			all[prefix+unit] = size{s.dimension, s.factor, exponent}
		}
	}
	return all
}()

// convert returns a value in another unit. Without either unit there is nothing to convert.
func convert(value float64, from, to string) (float64, error) {
	if from == "" || to == "" || from == to || from == "K" && to == "°C" || from == "%" && strings.HasPrefix(to, "%") {
		return value, nil
	}
	a, b := sizes[from], sizes[to]
	if a.dimension == "" || a.dimension != b.dimension {
		return 0, fmt.Errorf("the record is in %s, which lzh cannot turn into the point's unit %s; name another unit, or give the point a scale", from, to)
	}
	if a.factor != b.factor {
		value = value * a.factor / b.factor
	}
	return number.Shift(value, a.exponent-b.exponent), nil
}

// customary returns the unit in which people state what a meter gives in another.
func customary(unit string) string {
	switch unit {
	case "Wh", "W", "varh", "var":
		return "k" + unit
	case "J":
		return "GJ"
	default:
		return unit
	}
}

package mbus

import (
	"fmt"
	"slices"
)

// Meaning is what a record measures. Its number times ten to the Exponent is in the Unit.
type Meaning struct {
	Quantity   string
	Unit       string // empty if it has none, or none that is known
	Exponent   int
	Cumulative bool // it is a register that grows
	Flags      bool // it is a set of bits
}

// date stands as the unit of a point in time.
const date = "date"

// codes gives a run of codes a meaning. The exponent grows by one from each code to the next.
type codes struct {
	first, last byte
	Meaning
}

// duration stands for seconds, minutes, hours and days, from one code to the next.
const duration = "duration"

type table []codes

func (t table) find(code byte) Meaning {
	i := slices.IndexFunc(t, func(c codes) bool { return c.first <= code && code <= c.last })
	if i < 0 {
		return Meaning{Quantity: fmt.Sprintf("quantity %02X", code)}
	}
	m, step := t[i].Meaning, int(code-t[i].first)
	if m.Unit == duration {
		m.Unit = [...]string{"s", "min", "h", "d"}[step]
	} else if m.Unit != date {
		m.Exponent += step
	}
	return m
}

func register(first, last byte, quantity, unit string, exponent int) codes {
	return codes{first, last, Meaning{Quantity: quantity, Unit: unit, Exponent: exponent, Cumulative: true}}
}

func measure(first, last byte, quantity, unit string, exponent int) codes {
	return codes{first, last, Meaning{Quantity: quantity, Unit: unit, Exponent: exponent}}
}

func plain(code byte, quantity string) codes { return measure(code, code, quantity, "", 0) }

func flags(code byte, quantity string) codes {
	return codes{code, code, Meaning{Quantity: quantity, Flags: true}}
}

var primaryUnits = table{
	register(0x00, 0x07, "energy", "Wh", -3),
	register(0x08, 0x0F, "energy", "J", 0),
	register(0x10, 0x17, "volume", "m³", -6),
	register(0x18, 0x1F, "mass", "kg", -3),
	register(0x20, 0x23, "on time", duration, 0),
	register(0x24, 0x27, "operating time", duration, 0),
	measure(0x28, 0x2F, "power", "W", -3),
	measure(0x30, 0x37, "power", "J/h", 0),
	measure(0x38, 0x3F, "volume flow", "m³/h", -6),
	measure(0x40, 0x47, "volume flow", "m³/min", -7),
	measure(0x48, 0x4F, "volume flow", "m³/s", -9),
	measure(0x50, 0x57, "mass flow", "kg/h", -3),
	measure(0x58, 0x5B, "flow temperature", "°C", -3),
	measure(0x5C, 0x5F, "return temperature", "°C", -3),
	measure(0x60, 0x63, "temperature difference", "K", -3),
	measure(0x64, 0x67, "external temperature", "°C", -3),
	measure(0x68, 0x6B, "pressure", "bar", -3),
	measure(0x6C, 0x6D, "time", date, 0),
	register(0x6E, 0x6E, "heat cost units", "", 0),
	measure(0x70, 0x73, "averaging duration", duration, 0),
	measure(0x74, 0x77, "actuality duration", duration, 0),
	plain(0x78, "fabrication number"),
	plain(0x79, "identification"),
	plain(0x7A, "bus address"),
	plain(makersCode, "the manufacturer's own quantity"),
}

// firstUnits are the codes that follow FD.
var firstUnits = table{
	plain(0x08, "access number"),
	plain(0x09, "medium"),
	plain(0x0A, "manufacturer"),
	plain(0x0B, "parameter set"),
	plain(0x0C, "model"),
	plain(0x0D, "hardware version"),
	plain(0x0E, "firmware version"),
	plain(0x0F, "software version"),
	plain(0x10, "customer location"),
	plain(0x11, "customer"),
	flags(0x17, "error flags"),
	flags(0x1A, "digital output"),
	flags(0x1B, "digital input"),
	measure(0x30, 0x30, "start of tariff", date, 0),
	plain(0x3A, "number"),
	measure(0x40, 0x4F, "voltage", "V", -9),
	measure(0x50, 0x5F, "current", "A", -12),
	plain(0x60, "resets"),
	plain(0x61, "cumulations"),
	measure(0x70, 0x70, "battery change", date, 0),
	measure(0x74, 0x74, "battery life", "d", 0),
}

// secondUnits are the codes that follow FB.
var secondUnits = table{
	register(0x00, 0x01, "energy", "Wh", 5),
	register(0x02, 0x03, "reactive energy", "varh", 3),
	register(0x08, 0x09, "energy", "J", 8),
	register(0x10, 0x11, "volume", "m³", 2),
	measure(0x14, 0x17, "reactive power", "var", 0),
	register(0x18, 0x19, "mass", "kg", 5),
	measure(0x1A, 0x1B, "relative humidity", "%", -1),
	measure(0x28, 0x29, "power", "W", 5),
	measure(0x2C, 0x2F, "frequency", "Hz", -3),
	measure(0x30, 0x31, "power", "J/h", 8),
	measure(0x58, 0x5B, "flow temperature", "°F", -3),
	measure(0x5C, 0x5F, "return temperature", "°F", -3),
	measure(0x64, 0x67, "external temperature", "°F", -3),
}

var fixedUnits = table{
	register(0x02, 0x0A, "energy", "Wh", 0),
	register(0x0B, 0x13, "energy", "J", 3),
	measure(0x14, 0x1C, "power", "W", 0),
	measure(0x1D, 0x25, "power", "J/h", 3),
	register(0x26, 0x2E, "volume", "m³", -6),
	measure(0x2F, 0x37, "volume flow", "m³/h", -6),
	measure(0x38, 0x38, "external temperature", "°C", -3),
	register(0x39, 0x39, "heat cost units", "", 0),
}

// Quantities returns the names of all known quantities that have a number, sorted.
func Quantities() (names []string) {
	for _, c := range slices.Concat(primaryUnits, firstUnits, secondUnits) {
		if c.Unit != date && c.first != makersCode {
			names = append(names, c.Quantity)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
